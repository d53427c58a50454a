export type Finalizers<Held> = Pick<FinalizationRegistry<Held>, "register" | "unregister">;

/** Some hosts have no finalizers. Ours only catch what the user forgot to release, so there nothing is caught. */
export function createFinalizers<Held>(finalize: (held: Held) => void): Finalizers<Held> {
  if (typeof FinalizationRegistry === "function") return new FinalizationRegistry(finalize);
  return { register: (): void => undefined, unregister: (): boolean => false };
}
