/**
 * Harmonic inversion by filter diagonalisation (Mandelshtam and Taylor).
 *
 * If sample t is the sum of a u^t over the modes, then each u is an eigenvalue of the pencil of Hankel matrices
 * U1 = c[i + j + 1] and U0 = c[i + j]. In a basis of sinusoids the pencil is nearly diagonal, so the few that lie
 * in a band are enough to find the modes there.
 */
import { eigensystem } from "../lapack/eigen.js"
import { svd } from "../lapack/svd.js"
import {
  abs,
  at,
  cis,
  combination,
  type Complex,
  conjugate,
  copy,
  dot,
  type Matrix,
  minus,
  moderated,
  over,
  plus,
  real,
  scale,
  scaled,
  tabulate,
  times,
  type Vector,
} from "../numeric/vectors.js"

/** `amplitude exp(-2πi frequency t - decay t)`. */
export interface Mode {
  readonly amplitude: Complex
  readonly frequency: number
  readonly decay: number
  /** An estimate of the relative error in the complex frequency. */
  readonly error: number
}

const turned = (turns: number): Complex => cis(2 * Math.PI * (turns % 1))

/** What the basis function y^t, for t from 0 to m, makes of the signal from `shift` on. */
const projections = (signal: Vector, m: number, frequency: number) => {
  const powers = tabulate(2 * m + 1, true, (t) => turned(frequency * t))
  return [0, 1, 2].map((shift) => {
    let [early, late, diagonal] = [real(0), real(0), real(0)]
    for (let t = 0; t <= 2 * m; t++) {
      const sample = at(signal, t + shift)
      const term = times(sample, at(powers, t))
      if (t <= m) early = plus(early, term)
      else late = plus(late, times(sample, at(powers, t - m)))
      diagonal = plus(diagonal, scaled(term, m + 1 - Math.abs(m - t)))
    }
    return { early, late, diagonal, y: turned(frequency), beyond: turned(frequency * (m + 1)) }
  })
}

type Projection = ReturnType<typeof projections>[number]

/** A Hankel matrix in the basis. Summing its geometric series leaves only sums along the signal. It is symmetric. */
const hankel = (basis: ReadonlyArray<Projection>): Matrix =>
  basis.map((a) =>
    tabulate(basis.length, true, (k) => {
      const b = basis[k]!
      if (a === b) return a.diagonal
      const early = minus(times(a.y, a.early), times(b.y, b.early))
      return over(plus(early, minus(times(a.beyond, b.late), times(b.beyond, a.late))), minus(a.y, b.y))
    }),
  )

/** x'y, without conjugation. */
const bilinear = (x: Vector, y: Vector): Complex => dot(conjugate(x), y)

const logarithm = (z: Complex): Complex => ({ re: Math.log(abs(z)), im: Math.atan2(z.im, z.re) })

/** Directions in which U0 is smaller than this share hold only rounding error. */
const RANK_SHARE = 1e-10

const invert = (samples: Vector, low: number, high: number, basisSize: number): ReadonlyArray<Mode> => {
  const { matrix, factor } = moderated([samples])
  const m = Math.floor((samples.re.length - 3) / 2)
  if (m < 0) return []
  // Frequencies a whole turn apart are the same, and those much closer than 1 / m cannot be told apart.
  const width = Math.min(1, Math.max(high - low, 1 / (m + 1)))
  const count = Math.min(basisSize, Math.ceil(2 * width * (m + 1)) + 6)
  const middle = (low / 2 + high / 2) % 1
  const basis = Array.from({ length: count }, (_, j) =>
    projections(matrix[0]!, m, middle + width * ((j + 0.5) / count - 0.5)),
  )
  const [u0, u1, u2] = [0, 1, 2].map((shift) => hankel(basis.map((each) => each[shift]!))) as [
    Matrix,
    Matrix,
    Matrix,
  ]

  const parts = svd(u0, { left: true })
  const rank = parts?.values.filter((value) => value > RANK_SHARE * parts.values[0]!).length
  if (!parts || !rank) return []
  const weighted = (vectors: Matrix): Matrix =>
    vectors.slice(0, rank).map((v, k) => scale(copy(v), real(1 / Math.sqrt(parts.values[k]!))))
  const right = weighted(parts.right)
  const images = right.map((v) => combination(u1, v))
  const system = eigensystem(weighted(parts.left).map((u) => tabulate(rank, true, (k) => dot(u, images[k]!))))

  const overlaps = tabulate(count, true, (j) => basis[j]![0]!.early)
  const modes = (system?.vectors ?? []).map((vector, k): Mode => {
    const [u, b] = [at(system!.values, k), combination(right, vector)]
    const [overlap, weight] = [bilinear(b, overlaps), bilinear(b, combination(u0, b))]
    const exponent = logarithm(u)
    // U2 gives u² a second time, and the two differ as far as the mode is wrong.
    const mismatch = abs(logarithm(over(bilinear(b, combination(u2, b)), times(weight, times(u, u)))))
    return {
      amplitude: scaled(over(times(overlap, overlap), weight), 1 / factor),
      frequency: -exponent.im / (2 * Math.PI),
      decay: -exponent.re,
      error: mismatch / (2 * abs(exponent) || 1),
    }
  })
  return modes
    .filter(({ amplitude, decay }) => Number.isFinite(abs(amplitude) + decay))
    .sort((a, b) => a.frequency - b.frequency)
}

export const open = (): { readonly invert: typeof invert } => ({ invert })
