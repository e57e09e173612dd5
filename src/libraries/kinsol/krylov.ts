/** Krylov methods, which solve A x = b with nothing but products of A and a vector. */
import { along, inner, lengthOf, product } from "../minpack/arrays.js"
import type { Steps } from "../numeric/steps.js"

/** For a `b` of length 1, gives an x with |A x - b| within the tolerance, or the last x that it reached. */
export type Krylov = (
  multiply: (v: Float64Array) => Steps<Float64Array>,
  b: Float64Array,
  tolerance: number,
) => Steps<Float64Array>

/** A system that needs more iterations than this is solved sooner with a preconditioner. */
export const MOST_ITERATIONS = 50

const iterationsFor = (b: Float64Array): number => Math.min(MOST_ITERATIONS, 2 * b.length + 2)

/** Saad and Schultz's generalised minimal residual method. Givens's rotations keep its small problem triangular. */
export const gmres: Krylov = function* (multiply, b, tolerance) {
  const basis = [b]
  const triangle: Array<Array<number>> = []
  const rotations: Array<readonly [number, number]> = []
  const target = [1]
  for (let k = 0; k < Math.min(MOST_ITERATIONS, b.length) && Math.abs(target[k]!) > tolerance; k++) {
    let w = yield* multiply(basis[k]!)
    const column = basis.map((v) => {
      const share = inner(v, w)
      w = along(w, -share, v)
      return share
    })
    rotations.forEach(([c, s], i) => {
      ;[column[i], column[i + 1]] = [c * column[i]! + s * column[i + 1]!, c * column[i + 1]! - s * column[i]!]
    })
    const rest = lengthOf(w)
    const r = Math.hypot(column[k]!, rest)
    if (!(r > 0)) break
    rotations.push([column[k]! / r, rest / r])
    target.push((-rest / r) * target[k]!)
    target[k]! *= column[k]! / r
    triangle.push(column.with(k, r))
    basis.push(w.map((value) => (rest === 0 ? 0 : value / rest)))
  }
  const weights = Float64Array.from(target).fill(0, triangle.length)
  for (let k = triangle.length - 1; k >= 0; k--) {
    weights[k]! /= triangle[k]![k]!
    for (let i = 0; i < k; i++) weights[i]! -= weights[k]! * triangle[k]![i]!
  }
  return product(basis, weights)
}

/** Van der Vorst's stabilised biconjugate gradients. */
export const bicgstab: Krylov = function* (multiply, b, tolerance) {
  let x: Float64Array = new Float64Array(b.length)
  let [r, p, rho] = [b, b, 1]
  for (let k = 0; k < iterationsFor(b); k++) {
    const v = yield* multiply(p)
    const alpha = rho / inner(b, v)
    if (!Number.isFinite(alpha)) break
    x = along(x, alpha, p)
    const s = along(r, -alpha, v)
    if (lengthOf(s) <= tolerance) break
    const t = yield* multiply(s)
    const omega = inner(t, s) / inner(t, t)
    if (!Number.isFinite(omega)) break
    x = along(x, omega, s)
    r = along(s, -omega, t)
    const beta = (inner(b, r) / rho) * (alpha / omega)
    if (lengthOf(r) <= tolerance || !Number.isFinite(beta)) break
    rho = inner(b, r)
    p = along(r, beta, along(p, -omega, v))
  }
  return x
}

/** Freund's transpose-free quasi-minimal residual method. */
export const tfqmr: Krylov = function* (multiply, b, tolerance) {
  let x: Float64Array = new Float64Array(b.length)
  let [d, w, u] = [x, b, b]
  let image = yield* multiply(u)
  let v = image
  let [tau, theta, eta, rho, alpha] = [1, 0, 0, 1, 0]
  for (let half = 0; half < 2 * iterationsFor(b); half++) {
    if (half % 2 === 0) alpha = rho / inner(b, v)
    if (!Number.isFinite(alpha) || alpha === 0) break
    w = along(w, -alpha, image)
    d = along(u, (theta * theta * eta) / alpha, d)
    theta = lengthOf(w) / tau
    tau *= theta / Math.hypot(1, theta)
    eta = alpha / (1 + theta * theta)
    x = along(x, eta, d)
    if (!(tau * Math.sqrt(half + 2) > tolerance)) break
    if (half % 2 === 0) image = yield* multiply((u = along(u, -alpha, v)))
    else {
      const beta = inner(b, w) / rho
      rho *= beta
      const carried = along(image, beta, v)
      image = yield* multiply((u = along(w, beta, u)))
      v = along(image, beta, carried)
    }
  }
  return x
}
