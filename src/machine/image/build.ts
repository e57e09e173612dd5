/**
 * Identifies this build of the package. An image (a saved copy of a program and its memoised calls, see `format.ts`)
 * from another build is never used, since that build may lay out its heap differently, or may have had a fault that
 * left a wrong answer in the image.
 *
 * `scripts/buildId.mjs` replaces the string below with a digest of the sources in all that goes into `dist/`.
 */
export const BUILD_ID: string = "build-id-of-the-sources"
