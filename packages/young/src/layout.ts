// The kernel compiles this file as AssemblyScript, so it holds enums and nothing else.

/** The fields that the kernel left unvisited when it returned: two words that hold word indices. None if First > Last. */
export enum Rest {
  First = 0,
  Last = 1,
  Words = 2,
}
