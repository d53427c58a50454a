const values = [
  0,
  -0,
  1,
  -1,
  0.5,
  -1.5,
  2.5,
  1e21,
  1e-7,
  123.456,
  2 ** 31,
  -(2 ** 31),
  2 ** 32 + 5,
  2 ** 53,
  NaN,
  Infinity,
  -Infinity,
  5e-324,
  1.7976931348623157e308,
  0.1 + 0.2,
  1 / 3,
  1e300,
  4.35,
  0.000001234,
  2 ** 30,
];
for (const a of values) {
  console.log(
    a,
    `${a}`,
    a.toFixed(2),
    a.toFixed(0),
    a.toPrecision(4),
    a.toExponential(),
    a.toExponential(3),
    a.toString(2).slice(0, 70),
    a.toString(36).slice(0, 30),
  );
  console.log(
    a | 0,
    a >>> 0,
    ~a,
    -a,
    Math.round(a),
    Math.floor(a),
    Math.ceil(a),
    Math.trunc(a),
    Math.sign(a),
    Math.abs(a),
    Math.fround(a),
    Math.clz32(a),
    Number.isInteger(a),
    Number(`${a}`),
  );
  console.log(
    values
      .map((b) =>
        [
          a + b,
          a - b,
          a * b,
          a / b,
          a % b,
          a & b,
          a << b,
          a >> b,
          a >>> b,
          a < b,
          a >= b,
          a === b,
          Math.max(a, b),
          Math.min(a, b),
          Object.is(a, b),
        ]
          .map((x) => (Object.is(x, -0) ? "-0" : x))
          .join(),
      )
      .join(" "),
  );
}
for (const text of [
  "",
  " 12 ",
  "1e3",
  "-.5",
  "5.",
  ".",
  "0x1F",
  "0b101",
  "0o17",
  "-0x1",
  "1_0",
  "Infinity",
  "-Infinity",
  "infinity",
  "12px",
  "1e",
  "1e+",
  "  \n",
  "9007199254740993",
  "0.1000000000000000055511151231257827",
  "2.4703282292062328e-324",
  "2.4703282292062327e-324",
  "1.7976931348623158e308",
  "1e309",
  "123456789012345678901234567890",
  "-0",
  "0xffffffffffffffffff",
])
  console.log(
    Number(text),
    parseFloat(text),
    parseInt(text),
    parseInt(text, 16),
    parseInt(text, 2),
    parseInt(text, 36) > 1e20 ? "large" : parseInt(text, 36),
    +text,
    isNaN(text as any),
  );
console.log(
  2 ** 10,
  10 ** 15,
  2 ** -1074,
  (-8) ** (1 / 3),
  1 ** Infinity,
  NaN ** 0,
  Math.sqrt(144),
  Math.cbrt(27),
  Math.hypot(3, 4),
  Math.log2(8),
  Math.log10(1000),
  Math.imul(0x7fffffff, 3),
  Math.max(),
  Math.min(...values.slice(0, 5)),
  Math.PI,
  Number(),
  String(),
);
for (const n of [10, 100, 1000, 1e6])
  console.log(Math.log10(n), [2, 3, 5, 7, 10].map((base) => base ** Math.log10(n)).join());
let [hash, counter] = [0, 2 ** 31 - 2];
for (let i = 0; i < 1000; i++) hash = (hash * 31 + i) | 0;
for (let i = 0; i < 4; i++) console.log(++counter, counter * counter, -counter % 2, i * -1, (i - 2) * 0);
console.log(
  hash,
  (255).toString(16),
  (0.5).toFixed(0),
  (1.5).toFixed(0),
  (2.5).toFixed(0),
  (0.05).toFixed(1),
  (999.995).toFixed(2),
  (99.99).toPrecision(2),
  (0).toPrecision(3),
  (0).toExponential(2),
);
for (const bad of [() => (1).toFixed(101), () => (1).toString(1), () => (1).toPrecision(0)])
  try {
    bad();
  } catch (error) {
    console.log(error instanceof RangeError);
  }
