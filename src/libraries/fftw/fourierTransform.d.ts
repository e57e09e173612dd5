// The package has no types of its own.
declare module "fourier-transform" {
  /** The unscaled forward transform, in place. The length is a power of two, and at least 2. */
  export function cfft(re: Float64Array, im: Float64Array): void
}
