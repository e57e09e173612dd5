/** The elementary functions and the power series that the Bessel functions are built from. */

/** sin(πx), which is exact at whole and half numbers. */
export const sinPi = (x: number): number => {
  const whole = Math.round(x)
  return (whole % 2 === 0 ? 1 : -1) * Math.sin(Math.PI * (x - whole))
}

/** cos(πx), which is exact at whole and half numbers. */
export const cosPi = (x: number): number => sinPi(0.5 - (Math.abs(x) % 2))

/** sinh(x) / x. */
export const sinhc = (x: number): number => (x === 0 ? 1 : Math.sinh(x) / x)

/** sin(x) / x. */
export const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(x) / x)

const EULER = 0.5772156649015329

/** Riemann's zeta function for s ≥ 3, by Euler and Maclaurin's formula. */
const zeta = (s: number): number => {
  const n = 200
  let sum = n ** -s * (n / (s - 1) + 1 / 2 + s / (12 * n) - (s * (s + 1) * (s + 2)) / (720 * n ** 3))
  for (let k = n - 1; k > 0; k--) sum += k ** -s
  return sum
}

/** The coefficients of the odd powers in the Taylor series of -log Γ(1 + mu). */
const ODD_COEFFICIENTS = Array.from({ length: 28 }, (_, k) =>
  k === 0 ? EULER : zeta(2 * k + 1) / (2 * k + 1),
)

/** For |mu| ≤ 1/2, Γ(1 ± mu) is `even exp(∓ slope mu)`. In this form differences near 0 lose no digits. */
export const gammaNearOne = (mu: number): { readonly even: number; readonly slope: number } => ({
  even: 1 / Math.sqrt(sinc(Math.PI * mu)),
  slope: ODD_COEFFICIENTS.reduceRight((sum, coefficient) => sum * mu * mu + coefficient, 0),
})

/** (x/2)^nu / Γ(nu + 1) times the sum of (sign x²/4)^k / (k! (nu + 1)...(nu + k)): I for 1, and J for -1. */
export const powerSeries = (nu: number, x: number, sign: 1 | -1): number => {
  const steps = Math.round(nu)
  const mu = nu - steps
  const { even, slope } = gammaNearOne(mu)
  let lead = (x ** mu * 2 ** -mu * Math.exp(slope * mu)) / even
  for (let k = 1; k <= steps && lead > 0; k++) lead = (lead * x) / (2 * (mu + k))
  let sum = 1
  for (let k = 1, term = 1; Math.abs(term) > 1e-17 * Math.abs(sum); k++)
    sum += term *= (sign * x * x) / (4 * k * (nu + k))
  return lead * sum
}
