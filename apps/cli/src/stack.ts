/** The stack of the thread on which a guest runs. It costs memory only where it is used. The main thread has a thousandth of it. */
export const STACK_MIB: number = 1024;
