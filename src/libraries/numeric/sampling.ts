/** A method that asks for a function's values: it yields some points, and is resumed with the values there. */
export type Sampling<A> = Generator<Float64Array, A, Float64Array>
