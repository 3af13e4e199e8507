package io.hdfstwin.rawcoder;

import io.hdfstwin.code.TwinCode;
import io.hdfstwin.code.TwinCoder;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.erasurecode.CodecRegistry;
import org.apache.hadoop.io.erasurecode.CodecUtil;
import org.apache.hadoop.io.erasurecode.ECSchema;
import org.apache.hadoop.io.erasurecode.ErasureCoderOptions;
import org.apache.hadoop.io.erasurecode.rawcoder.RawErasureCoderFactory;

/** Finds the twin codecs among those that Hadoop has registered. */
public final class TwinCodecs {
  private static final Map<String, TwinCoderFactory> FACTORIES = load();

  private TwinCodecs() {
  }

  /** The names of all twin codecs. Once this class is in use, Hadoop's registry has them too. */
  public static Set<String> names() {
    return Collections.unmodifiableSet(FACTORIES.keySet());
  }

  public static boolean isTwin(String codecName) {
    return FACTORIES.containsKey(codecName);
  }

  /**
   * The code of a schema.
   *
   * @throws IllegalArgumentException with the reason, if it is no twin schema or cannot work
   */
  public static TwinCode code(ECSchema schema) {
    TwinCoderFactory factory = FACTORIES.get(schema.getCodecName());
    if (factory == null) {
      throw new IllegalArgumentException(
          "Codec " + schema.getCodecName() + " is not among the twin codecs " + names());
    }
    return factory.code(schema.getNumDataUnits(), schema.getNumParityUnits());
  }

  /** A coder on the back end that Hadoop's codec settings choose. The caller closes it. */
  public static TwinCoder newCoder(Configuration conf, ECSchema schema) {
    TwinCode code = code(schema);
    ErasureCoderOptions options =
        new ErasureCoderOptions(code.dimension(), code.nodes() - code.dimension());
    return ((TwinRawDecoder) CodecUtil.createRawDecoder(conf, schema.getCodecName(), options))
        .coder();
  }

  private static Map<String, TwinCoderFactory> load() {
    CodecRegistry registry = CodecRegistry.getInstance();
    registerOverlooked(registry);
    Map<String, TwinCoderFactory> factories = new HashMap<>();
    for (String name : registry.getCodecNames()) {
      for (RawErasureCoderFactory factory : registry.getCoders(name)) {
        if (factory instanceof TwinCoderFactory) {
          factories.putIfAbsent(name, (TwinCoderFactory) factory);
        }
      }
    }
    return factories;
  }

  /**
   * The registry looks for codecs once, through the context class loader of whichever thread comes
   * first. That loader may not see this jar.
   */
  private static void registerOverlooked(CodecRegistry registry) {
    List<RawErasureCoderFactory> overlooked = new ArrayList<>();
    for (RawErasureCoderFactory factory :
        ServiceLoader.load(RawErasureCoderFactory.class, TwinCodecs.class.getClassLoader())) {
      if (registry.getCoders(factory.getCodecName()) == null) {
        overlooked.add(factory);
      }
    }
    if (overlooked.isEmpty()) {
      return;
    }
    // By reflection, because a package-private call fails across class loaders.
    try {
      Method update = CodecRegistry.class.getDeclaredMethod("updateCoders", Iterable.class);
      update.setAccessible(true);
      update.invoke(registry, overlooked);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("Hadoop looked for codecs through a context class loader that"
          + " cannot see hdfs-twin.jar, and they cannot be added now. Put the jar on the class path"
          + " that holds Hadoop", e);
    }
  }
}
