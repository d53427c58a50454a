/** Such as "1 byte", or "2 values in scopes". */
export function countOf(count: number, name: string): string {
  return `${count} ${count === 1 ? name : name.replace(/(?= of | in |$)/, "s")}`;
}
