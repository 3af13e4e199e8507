package io.hdfstwin.datanode;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.classification.InterfaceAudience;

/** Calls for one stripe's products from helpers that have offered them, each in its turn. */
@InterfaceAudience.Private
final class ProductCalls implements AutoCloseable {
  private final Intake intake;
  private final Deque<Source> uncalled = new ArrayDeque<>();
  private final Map<Source, Intake.Turn> turns = new HashMap<>();

  /** The sources must be {@linkplain #read read} in the order of the list. */
  ProductCalls(Intake intake, List<Source> sources) {
    this.intake = intake;
    sources.stream().filter(source -> source.offeredBytes() > 0).forEach(uncalled::add);
  }

  /** Reads one source's product, and meanwhile calls for as many others as have room. */
  void read(Source source, long stripe, ByteBuffer product) throws IOException {
    if (source.equals(uncalled.peek())) {
      callNext(intake.take(source.offeredBytes()));
    }
    while (!uncalled.isEmpty()) {
      Intake.Turn turn = intake.tryTake(uncalled.getFirst().offeredBytes());
      if (turn == null) {
        break;
      }
      callNext(turn);
    }
    source.readProduct(stripe, product, firstByteNanos -> {
      Intake.Turn turn = turns.remove(source);
      if (turn != null) {
        turn.arrived(firstByteNanos);
      }
    });
  }

  private void callNext(Intake.Turn turn) throws SourceFailure {
    Source source = uncalled.removeFirst();
    turns.put(source, turn);
    source.callForProduct();
  }

  @Override
  public void close() {
    turns.values().forEach(Intake.Turn::close);
  }
}
