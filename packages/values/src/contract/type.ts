// The TypeScript side of types. Each has three forms: what may go in, what comes out as a copy, and what a scope sees.

/** The declaration of a type. It belongs to no heap, so it can be a constant of a module. */
export interface Type<PlainForm = unknown, InputForm = unknown, ViewForm = unknown> {
  readonly name: string;
  /** These three exist only for the type checker. */
  readonly "~plain": PlainForm;
  readonly "~input": InputForm;
  readonly "~view": ViewForm;
}

/** The plain JavaScript form of a type: what stores and `toPlain` give. */
export type Plain<T extends Type> = T["~plain"];
/** What is accepted for a type: plain values, values on the heap, or a mixture. */
export type Input<T extends Type> = T["~input"];
/** A type's values as a scope sees them, in place. */
export type View<T extends Type> = T["~view"];
