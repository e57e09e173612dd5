// The build imports these files as strings.
declare module "*.avm" {
  const text: string
  export default text
}

declare module "*.md" {
  const text: string
  export default text
}
