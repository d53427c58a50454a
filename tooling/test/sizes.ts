/** A size for `npm test`, and a larger one for the soak, which runs the same tests. The release checks run two of them too. */
export function sized(quick, large) {
  return import.meta.env.MODE === "test" ? quick : large;
}
