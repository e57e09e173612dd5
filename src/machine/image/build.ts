/**
 * Identifies this build of the package. An image (a saved copy of a program and its memoised calls, see `format.ts`)
 * from another build is never used, since that build may lay out its heap differently, or may have had a fault that
 * left a wrong answer in the image.
 *
 * In the files that it writes to `dist/`, the build replaces the string below with a digest of the sources. See
 * `scripts/buildId.mjs`.
 */
export const BUILD_ID: string = "build-id-of-the-sources"
