declare module "*.avm" {
  const text: string
  export default text
}
