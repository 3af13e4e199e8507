package io.hdfstwin.agent;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import net.bytebuddy.description.method.MethodDescription;

/** One row of the hook table: a Hadoop method, the advice that is woven into it, and why. */
final class Hook {
  private final String className;
  private final String methodName;
  private final List<String> parameterTypes;
  private final Class<?> advice;
  private final String purpose;
  private final Map<String, List<String>> reflectedFields = new HashMap<>();

  private Hook(Target target, Class<?> advice, String purpose) {
    this.className = target.className;
    this.methodName = target.methodName;
    this.parameterTypes = target.parameterTypes;
    this.advice = advice;
    this.purpose = purpose;
  }

  /**
   * Names a method, or a constructor as {@code <init>}. Types go by name, as loading one would keep
   * it from being woven. A parameter type is full or simple: "java.util.Map", "Map", "byte[]".
   * Exactly one method must match; its return type is left to the advice.
   */
  static Target on(String className, String methodName, String... parameterTypes) {
    return new Target(className, methodName, Arrays.asList(parameterTypes));
  }

  /** Names fields that the hook's code reaches by reflection, so that they are checked as well. */
  Hook reflectingOn(String owner, String... fields) {
    reflectedFields.put(owner, Arrays.asList(fields));
    return this;
  }

  Map<String, List<String>> reflectedFields() {
    return reflectedFields;
  }

  String className() {
    return className;
  }

  String methodName() {
    return methodName;
  }

  Class<?> advice() {
    return advice;
  }

  String purpose() {
    return purpose;
  }

  boolean matches(MethodDescription method) {
    if (!method.getInternalName().equals(methodName) || method.isBridge() || method.isAbstract()
        || method.getParameters().size() != parameterTypes.size()) {
      return false;
    }
    for (int i = 0; i < parameterTypes.size(); i++) {
      String actual = method.getParameters().get(i).getType().asErasure().getActualName();
      String wanted = parameterTypes.get(i);
      if (!actual.equals(wanted) && !actual.endsWith("." + wanted)
          && !actual.endsWith("$" + wanted)) {
        return false;
      }
    }
    return true;
  }

  @Override
  public String toString() {
    return className + "#" + methodName + "(" + String.join(", ", parameterTypes) + ")";
  }

  /** A method that has no advice yet. */
  static final class Target {
    private final String className;
    private final String methodName;
    private final List<String> parameterTypes;

    private Target(String className, String methodName, List<String> parameterTypes) {
      this.className = className;
      this.methodName = methodName;
      this.parameterTypes = parameterTypes;
    }

    Hook advise(Class<?> advice, String purpose) {
      return new Hook(this, advice, purpose);
    }
  }
}
