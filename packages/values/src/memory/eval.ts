/** Whether `new Function` failed because the host forbids it. Hosts and realms differ in what they throw for that. */
export function isRefusalToEval(error: unknown): boolean {
  return !["SyntaxError", "RangeError"].includes((error as Error).name);
}
