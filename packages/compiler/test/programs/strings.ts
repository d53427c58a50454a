const texts = ["", "a", "Hello, World", "  pad\t\n", "a,b,,c", "😀x😀", "Straße ǆ ΟΔΥΣΣΕΥΣ İ", "aaa"];
const indices = [undefined, 0, 1, -1, 2.7, -100, 100, NaN, "1", null] as any[];
for (const text of texts) {
  console.log(
    text.length,
    text.toUpperCase(),
    text.toLowerCase(),
    `[${text.trim()}|${text.trimStart()}|${text.trimEnd()}]`,
    [...text].length,
    text.split("").length,
    text.split(",").join("|"),
    text.split(",", 2).join("|"),
    text.split(undefined as any).length,
  );
  for (const i of indices) {
    console.log(
      text.at(i),
      text.charAt(i),
      text.charCodeAt(i),
      text.codePointAt(i),
      text[i],
      text.indexOf("a", i),
      text.lastIndexOf("a", i),
      text.includes("", i),
      text.startsWith("a", i),
      text.endsWith("a", i),
      text.padStart(i, "xy").length,
      text.padEnd(7, i),
    );
    console.log(indices.map((j) => `${text.slice(i, j)}/${text.substring(i, j)}/${text.substr(i, j)}`).join(" "));
  }
  console.log(
    text.replace("a", "[$&$$$`$'$1]"),
    text.replaceAll("a", (found, at) => `${found}${at}`),
    text.replaceAll("", "-"),
    text.repeat(2),
    text.concat("!", 1 as any),
  );
  console.log(texts.map((other) => `${text < other}${text === other}${text >= other}`).join());
}
let long = "";
for (let i = 0; i < 700; i++)
  long =
    i % 7 === 0
      ? `${i}:${long}`
      : long + String.fromCharCode(97 + (i % 26)) + (i % 50 === 0 ? long.slice(i, 3 * i) : "");
let sum = 0;
for (let i = 0; i < long.length; i += 3) sum = (sum * 33 + long.charCodeAt(i)) % 1000003;
console.log(
  long.length,
  sum,
  long.indexOf("xyz", 1000),
  long.slice(500, 1200),
  long === long.slice(0, 900) + long.slice(900),
  long < `${long}a`,
  long.split("q").length,
);
console.log(
  String.fromCodePoint(0x1f600, 65),
  "\ud83d".length,
  "x\ud83dy",
  `${null}${undefined}${true}${[1, [2, 3]]}${{}}`,
  "a" + 1 + 2,
  1 + 2 + "a",
  ("3" as any) * ("4" as any),
);
try {
  for (let text = "ab"; ;) text += text;
} catch (error) {
  console.log(error instanceof RangeError);
}
try {
  "a".repeat(-1);
} catch (error) {
  console.log((error as Error).name);
}
