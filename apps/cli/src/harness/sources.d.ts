declare module "*.java" {
  const source: string;
  export default source;
}
