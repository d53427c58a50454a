/** A size for `npm test`, and a larger one for the soak, which runs the same tests. */
export function sized(quick, large) {
  return import.meta.env.MODE === "soak" ? large : quick;
}
