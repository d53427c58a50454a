// Starts a thread, in Node or in a browser. All that it runs is the kernel, so it needs no file of its own.

export interface WorkerJob {
  readonly code: Uint8Array;
  readonly imports: WebAssembly.Imports;
  /** The argument of the kernel's `work`. */
  readonly control: number;
}

export type EndWorker = () => Promise<unknown> | undefined;

const RUN = `({ code, imports, control }) => {
  const { work } = new WebAssembly.Instance(new WebAssembly.Module(code), imports).exports;
  while (work(control));
}`;

interface NodeWorker {
  on(event: string, listener: (detail: unknown) => void): NodeWorker;
  unref(): void;
  terminate(): Promise<unknown>;
}

interface NodeProcess {
  getBuiltinModule?(name: "node:worker_threads"): { Worker: new (source: string, options: object) => NodeWorker };
}

/**
 * Returns a function that ends the thread, and says when it has where the host tells. The thread never keeps a process alive.
 * @param onEnd Is told why the thread has ended, if it does. It may be told twice.
 */
export function startWorker(job: WorkerJob, onEnd: (reason: string) => void): EndWorker {
  const threads = (globalThis as { process?: NodeProcess }).process?.getBuiltinModule?.("node:worker_threads");
  if (threads) {
    // The program's own flags and preloads are not for this thread.
    const options = { eval: true, workerData: job, execArgv: [], env: {}, name: "catalpa release" };
    const worker = new threads.Worker(`(${RUN})(require("node:worker_threads").workerData)`, options);
    worker.on("error", (error) => onEnd(String(error))).on("exit", () => onEnd("it was ended"));
    worker.unref();
    return () => worker.terminate();
  }
  const url = URL.createObjectURL(new Blob([`onmessage = ({ data }) => (${RUN})(data);`], { type: "text/javascript" }));
  const worker = new Worker(url, { name: "catalpa release" });
  worker.onerror = (event): void => onEnd(event.message || "the page may not start it");
  worker.postMessage(job);
  return () => {
    worker.terminate();
    URL.revokeObjectURL(url);
    return undefined;
  };
}
