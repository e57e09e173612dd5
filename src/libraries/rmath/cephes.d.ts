// Types for what we use of cephes. The package has its own, but its `exports` hide them.
declare module "cephes" {
  export const compiled: Promise<void>
  /** The regularised incomplete beta function. It throws on underflow. */
  export function incbet(a: number, b: number, x: number): number
}
