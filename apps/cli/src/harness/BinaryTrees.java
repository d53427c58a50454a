import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;

/** The binary-trees of @catalpa/workloads, for the JVM. It takes a depth, and prints its result as JSON. */
public final class BinaryTrees {
  private static final int MIN_DEPTH = 4;

  private static final class Tree {
    final Tree left;
    final Tree right;

    Tree(Tree left, Tree right) {
      this.left = left;
      this.right = right;
    }
  }

  private static Tree build(int depth) {
    return depth == 0 ? new Tree(null, null) : new Tree(build(depth - 1), build(depth - 1));
  }

  private static int check(Tree tree) {
    return tree.left == null ? 1 : 1 + check(tree.left) + check(tree.right);
  }

  private static long play(int maxDepth) {
    long sum = check(build(maxDepth + 1));
    Tree longLived = build(maxDepth);
    for (int depth = MIN_DEPTH; depth <= maxDepth; depth += 2) {
      for (int i = 1 << (maxDepth - depth + MIN_DEPTH); i > 0; i--) sum += check(build(depth));
    }
    return sum + check(longLived);
  }

  private static long cpuNs() {
    return ProcessHandle.current().info().totalCpuDuration().map(java.time.Duration::toNanos).orElse(0L);
  }

  public static void main(String[] arguments) {
    long startCpuNs = cpuNs();
    long startNs = System.nanoTime();
    long checksum = play(Integer.parseInt(arguments[0]));
    double wallMs = (System.nanoTime() - startNs) / 1e6;
    double cpuMs = (cpuNs() - startCpuNs) / 1e6;

    // The pools peak at different times, so this takes the largest pool, or the whole heap at the end if that is more.
    long heapBytes = 0;
    for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
      if (pool.getType() == MemoryType.HEAP) heapBytes = Math.max(heapBytes, pool.getPeakUsage().getCommitted());
    }
    heapBytes = Math.max(heapBytes, Runtime.getRuntime().totalMemory());
    System.out.println("{\"checksum\":\"" + checksum + "\",\"wallMs\":" + wallMs + ",\"cpuMs\":" + cpuMs
        + ",\"peakHeapBytes\":" + heapBytes + "}");
  }
}
