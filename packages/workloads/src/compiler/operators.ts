// The operators of the IR, which is over 32-bit integers. All are total: dividing by 0 gives 0.

export interface Unary {
  readonly name: string;
  readonly apply: (a: number) => number;
  /** Applying it twice changes nothing. */
  readonly isInvolution?: boolean;
}

export interface Binary {
  readonly name: string;
  readonly apply: (a: number, b: number) => number;
  /** The right operand that leaves the left as it is, and the one that is itself the result. */
  readonly identity?: number;
  readonly absorbing?: number;
  /** Commutative and associative, so that constants can be gathered. */
  readonly regroups?: boolean;
}

export const UNARIES: readonly Unary[] = [
  { name: "Negate", apply: (a) => -a | 0, isInvolution: true },
  { name: "Complement", apply: (a) => ~a, isInvolution: true },
  { name: "SwapHalves", apply: (a) => (a << 16) | (a >>> 16), isInvolution: true },
  { name: "Absolute", apply: (a) => Math.abs(a) | 0 },
  { name: "Sign", apply: (a) => Math.sign(a) },
  { name: "IsZero", apply: (a) => Number(a === 0) },
  { name: "LeadingZeros", apply: (a) => Math.clz32(a) },
  { name: "ExtendByte", apply: (a) => (a << 24) >> 24 },
  { name: "ExtendHalf", apply: (a) => (a << 16) >> 16 },
];

export const BINARIES: readonly Binary[] = [
  { name: "Add", apply: (a, b) => (a + b) | 0, identity: 0, regroups: true },
  { name: "Multiply", apply: (a, b) => Math.imul(a, b), identity: 1, absorbing: 0, regroups: true },
  { name: "Xor", apply: (a, b) => a ^ b, identity: 0, regroups: true },
  { name: "Subtract", apply: (a, b) => (a - b) | 0, identity: 0 },
  { name: "RotateLeft", apply: (a, b) => (a << b) | (a >>> -b), identity: 0 },
  { name: "RotateRight", apply: (a, b) => (a >>> b) | (a << -b), identity: 0 },
  { name: "And", apply: (a, b) => a & b, identity: -1, absorbing: 0, regroups: true },
  { name: "Or", apply: (a, b) => a | b, identity: 0, absorbing: -1, regroups: true },
  { name: "Minimum", apply: (a, b) => Math.min(a, b), regroups: true },
  { name: "Maximum", apply: (a, b) => Math.max(a, b), regroups: true },
  { name: "Divide", apply: (a, b) => (a / b) | 0, identity: 1, absorbing: 0 },
  { name: "Remainder", apply: (a, b) => (a % b) | 0, absorbing: 0 },
  { name: "ShiftLeft", apply: (a, b) => a << b, identity: 0 },
  { name: "ShiftRight", apply: (a, b) => a >> b, identity: 0 },
  { name: "ShiftRightUnsigned", apply: (a, b) => (a >>> b) | 0, identity: 0 },
  { name: "Equal", apply: (a, b) => Number(a === b) },
  { name: "NotEqual", apply: (a, b) => Number(a !== b) },
  { name: "Less", apply: (a, b) => Number(a < b) },
  { name: "LessOrEqual", apply: (a, b) => Number(a <= b) },
  { name: "Greater", apply: (a, b) => Number(a > b) },
  { name: "GreaterOrEqual", apply: (a, b) => Number(a >= b) },
  { name: "LessUnsigned", apply: (a, b) => Number(a >>> 0 < b >>> 0) },
  { name: "GreaterUnsigned", apply: (a, b) => Number(a >>> 0 > b >>> 0) },
];
