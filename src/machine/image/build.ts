/**
 * Identifies this build of the package. An image from another build is never used, since that build may lay out its heap
 * differently, or may have had a fault that left a wrong answer in the image.
 *
 * `scripts/buildId.mjs` replaces this text with a digest of the sources in all that goes into `dist/`.
 */
export const BUILD_ID: string = "build-id-of-the-sources"
