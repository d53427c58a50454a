import type { SharedRoot } from "@catalpa/values/collector";

export const TOKEN_FORMAT = "catalpa-token-1";

/** What a thread needs to open a shared value. Send it with `postMessage`. It means nothing to another process. */
export interface Token {
  /** The same in every copy of one token, so that a worker can tell one that it has open already. */
  readonly id: string;
}

export interface WholeToken extends Token {
  readonly format: typeof TOKEN_FORMAT;
  readonly root: SharedRoot;
  readonly table: SharedArrayBuffer;
}

/** The owner's side of a shared value. */
export interface Lease extends Disposable {
  readonly token: Token;
  /** Refuses new readers. The value lives on until those who have opened it release it, or their workers end. */
  release(): void;
}

export interface ShareOptions {
  /** Release the lease when the token has been opened so many times. */
  readonly readers?: number;
}
