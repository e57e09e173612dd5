/**
 * Finds the decaying sinusoids, or modes, that make up a signal, by filter diagonalisation (Mandelshtam and Taylor).
 *
 * Suppose that sample c[t] is the sum of a u^t over the modes, and let Up be the matrix with entries c[i + j + p]. Then
 * each u is an eigenvalue of U1 b = u U0 b. Those matrices are as large as half the signal, but in a basis of sinusoids
 * they are nearly diagonal. So the few sinusoids that lie in a band are enough to find the modes there.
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

/** The signal `amplitude exp(-2πi frequency t - decay t)`. */
export interface Mode {
  readonly amplitude: Complex
  readonly frequency: number
  readonly decay: number
  /** An estimate of the relative error in the complex frequency. */
  readonly error: number
}

/** The point that is so many whole turns round the unit circle. */
const turned = (turns: number): Complex => cis(2 * Math.PI * (turns % 1))

/**
 * For each of U0, U1 and U2, the sums along the signal that its entries need from one basis function, y^t for t from 0
 * to m. `early` and `late` weight the two halves of the signal by powers of y, and `beyond` is y^(m + 1).
 */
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

/** One of the matrices U in the basis. Each entry is a double sum, which geometric series reduce to the projections. */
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

/** A singular value of U0 that is under this share of the largest is taken for rounding error. */
const RANK_SHARE = 1e-10

/** The modes that up to `basisSize` sinusoids between two frequencies reveal. */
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

  // U0 is singular if there are fewer modes than basis functions, so the problem is restricted to its range.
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

/** Gives the routines to `Routines.make` and to worker threads. */
export const open = (): { readonly invert: typeof invert } => ({ invert })
