/**
 * Vectors and matrices: lists of values in virtual code, and contiguous arrays in JavaScript.
 *
 * An item is a value in the sense of `Value`: the list of the characters for its bytes, in the host's byte order.
 * Wherever an array is given, its item size may be left out, and is then that of its elements. A large array is used over
 * several turns of the event loop, so other code must leave it alone until the effect has ended.
 */
import * as Effect from "effect/Effect"
import type { InvalidValue } from "../errors/data.js"
import type { MemoryOverflow } from "../errors/machine.js"
import { BadMatrixSpecification, BadVectorSpecification } from "../errors/matrix.js"
import { failWith, runTask, type Task } from "../scheduler/tasks.js"
import { bytesPerPair, type Settings } from "../services/Limits.js"
import { join, type Tree, unit } from "../tree/Tree.js"
import { inStrides } from "../tree/work.js"
import { bytesOf, dimensionFault, elementSize, isCount, LONGEST_ARRAY, orderFault } from "./arrays.js"
import { convert, overflow } from "./conversion.js"
import { packedLayout, rectangularLayout } from "./layouts.js"
import { readMatrix, readPackedMatrix, readVector } from "./matrixReader.js"
import { writeMatrix, writeVector } from "./matrixWriter.js"
import { itemsOf, reflect, transpose } from "./transposition.js"

/** The constructor of a typed array, such as `Float64Array`. */
export interface TypedArrayConstructor<A> {
  readonly BYTES_PER_ELEMENT: number
  readonly prototype: A
  new (buffer: ArrayBuffer): A
}

/** What the items of a list are: a size in bytes, to get a `Uint8Array`, or the typed array to get. */
export type ItemType = number | TypedArrayConstructor<ArrayBufferView>

/** The array that results from an {@link ItemType}. */
export type ArrayOf<T extends ItemType> = T extends TypedArrayConstructor<infer A> ? A : Uint8Array

const sizeOf = (type: ItemType): number => (typeof type === "number" ? type : type.BYTES_PER_ELEMENT)

const arrayOf = <T extends ItemType>(bytes: Uint8Array<ArrayBuffer>, type: T): ArrayOf<T> =>
  (typeof type === "number" ? bytes : new type(bytes.buffer)) as ArrayOf<T>

function* asArray<T extends ItemType, E>(
  reading: Task<Uint8Array<ArrayBuffer>, E>,
  type: T,
): Task<ArrayOf<T>, E> {
  return arrayOf(yield* reading, type)
}

/**
 * Puts the items of a list, which must not be empty, into one new array. Every item must have the given size.
 *
 * @example
 * ```ts
 * import { Matrix, type Tree } from "avram-effect"
 *
 * const doubles = (list: Tree.Tree) => Matrix.vectorOfList(list, Float64Array) // gives a Float64Array
 * const records = (list: Tree.Tree) => Matrix.vectorOfList(list, 16) // gives a Uint8Array, 16 bytes to an item
 * ```
 */
export const vectorOfList = <T extends ItemType>(
  list: Tree,
  itemType: T,
): Effect.Effect<ArrayOf<T>, BadVectorSpecification | InvalidValue | MemoryOverflow> =>
  convert((limits) => asArray(readVector(list, sizeOf(itemType), limits), itemType))

/**
 * The list of the first `count` items of an array, by default all of them.
 *
 * @example
 * ```ts
 * import { Code, Machine, Matrix } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const roots = Matrix.listOfVector(Float64Array.of(1, 4, 9)).pipe(
 *   Effect.flatMap((list) => Machine.apply(Code.map(Code.library("math", "sqrt")), list)),
 *   Effect.flatMap((list) => Matrix.vectorOfList(list, Float64Array)),
 * )
 * ```
 */
export const listOfVector = (
  vector: ArrayBufferView,
  count?: number,
  itemSize: number = elementSize(vector),
): Effect.Effect<Tree, BadVectorSpecification | MemoryOverflow> =>
  convert((limits): Task<Tree, BadVectorSpecification | MemoryOverflow> => {
    const items = count ?? vector.byteLength / itemSize
    const detail = dimensionFault(vector, 1, items, itemSize)
    if (detail !== undefined) return failWith(new BadVectorSpecification({ detail }))
    return writeVector(bytesOf(vector), items, itemSize, limits)
  })

/** The form of a matrix for {@link matrixOfList}. */
export interface Form {
  /** Demands as many columns as rows. */
  readonly square?: boolean | undefined
  /**
   * Takes only the diagonal and this triangle, and leaves zeros elsewhere. The list may then have whole rows,
   * or only this part of each: rows that shorten by one for `"upper"`, or grow from one item for `"lower"`.
   */
  readonly triangle?: "upper" | "lower" | undefined
  /** Stores each column contiguously, as Fortran does, instead of each row. */
  readonly columnMajor?: boolean | undefined
}

/** A matrix as one array, with its dimensions. */
export interface Matrix<A> {
  readonly data: A
  readonly rows: number
  readonly cols: number
}

/**
 * Puts a list of rows into one new array. {@link matrixReflection} completes a symmetric matrix from a triangle.
 *
 * @example
 * ```ts
 * import { Matrix, type Tree } from "avram-effect"
 *
 * // Gives { data, rows, cols }, with the data laid out as Fortran expects.
 * const forFortran = (rows: Tree.Tree) => Matrix.matrixOfList(rows, Float64Array, { columnMajor: true })
 * ```
 */
export const matrixOfList = <T extends ItemType>(
  list: Tree,
  itemType: T,
  form: Form = {},
): Effect.Effect<Matrix<ArrayOf<T>>, BadMatrixSpecification | InvalidValue | MemoryOverflow> =>
  Effect.map(
    convert((limits) => readMatrix(list, sizeOf(itemType), form, limits)),
    ({ bytes, rows, cols }) => ({ data: arrayOf(bytes, itemType), rows, cols }),
  )

/** Runs a task, unless there is a fault to report as `BadMatrixSpecification`. */
function* checked<A, E = never>(
  detail: string | undefined,
  start: () => Task<A, E>,
): Task<A, E | BadMatrixSpecification> {
  return yield* detail === undefined ? start() : failWith(new BadMatrixSpecification({ detail }))
}

/**
 * The list of the rows of an array in row-major order.
 *
 * @example
 * ```ts
 * import { Matrix } from "avram-effect"
 *
 * const identity = Matrix.listOfMatrix(Float64Array.of(1, 0, 0, 1), 2, 2)
 * ```
 */
export const listOfMatrix = (
  matrix: ArrayBufferView,
  rows: number,
  cols: number,
  itemSize: number = elementSize(matrix),
): Effect.Effect<Tree, BadMatrixSpecification | MemoryOverflow> =>
  convert((limits) =>
    checked(dimensionFault(matrix, rows, cols, itemSize), () =>
      writeMatrix(bytesOf(matrix), rectangularLayout(rows, cols), itemSize, limits),
    ),
  )

/**
 * Puts one triangle of an `n` by `n` matrix into a new array of `n * (n + 1) / 2` items, column by column. This is LAPACK's
 * packed storage. The list may have whole rows, whose other triangle is ignored, or only the triangle's part of each row.
 *
 * @example
 * ```ts
 * import { Matrix } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const upper = Matrix.listOfMatrix(Float64Array.of(1, 2, 3, 4, 5, 6, 7, 8, 9), 3, 3).pipe(
 *   Effect.flatMap((rows) => Matrix.packedMatrixOfList(true, rows, 3, Float64Array)),
 * ) // gives 1, 2, 5, 3, 6, 9
 * ```
 */
export const packedMatrixOfList = <T extends ItemType>(
  upperTriangular: boolean,
  list: Tree,
  n: number,
  itemType: T,
): Effect.Effect<ArrayOf<T>, BadMatrixSpecification | InvalidValue | MemoryOverflow> =>
  convert((limits) =>
    asArray(readPackedMatrix(list, packedLayout(upperTriangular, n), sizeOf(itemType), limits), itemType),
  )

/**
 * The inverse of {@link packedMatrixOfList}. The rows shorten from `n` items to one if `upperTriangular`, and otherwise grow
 * from one item to `n`. There must be at least one row.
 */
export const listOfPackedMatrix = (
  upperTriangular: boolean,
  matrix: ArrayBufferView,
  n: number,
  itemSize: number = elementSize(matrix),
): Effect.Effect<Tree, BadMatrixSpecification | MemoryOverflow> =>
  convert((limits) => {
    const layout = packedLayout(upperTriangular, n)
    return checked(orderFault(n) ?? dimensionFault(matrix, 1, layout.count, itemSize), () =>
      writeMatrix(bytesOf(matrix), layout, itemSize, limits),
    )
  })

/**
 * Transposes a matrix in row-major order in place, and gives the same array. For one in column-major order,
 * exchange `rows` and `cols`. Seen another way, it converts a matrix from either order to the other.
 *
 * It cannot overflow memory, since it needs only 640 KiB of scratch space whatever the size. It takes turns with other work.
 * An interruption waits for it to finish, because stopping halfway would leave the items scrambled.
 */
export const matrixTransposition = <A extends ArrayBufferView>(
  matrix: A,
  rows: number,
  cols: number,
  itemSize: number = elementSize(matrix),
): Effect.Effect<A, BadMatrixSpecification> =>
  runTask(() =>
    checked(dimensionFault(matrix, rows, cols, itemSize), () =>
      transpose(itemsOf(matrix, rows * cols, itemSize), rows, cols),
    ),
  ).pipe(Effect.uninterruptible, Effect.as(matrix))

/**
 * Completes a symmetric `n` by `n` matrix in row-major order in place, and gives the same array. It copies the
 * upper triangle to the lower if `upperTriangular`, and otherwise the reverse. For column-major order, negate that.
 * If it is interrupted, the triangle that it copies from is intact.
 */
export const matrixReflection = <A extends ArrayBufferView>(
  upperTriangular: boolean,
  matrix: A,
  n: number,
  itemSize: number = elementSize(matrix),
): Effect.Effect<A, BadMatrixSpecification> =>
  runTask(() =>
    checked(dimensionFault(matrix, n, n, itemSize), () =>
      reflect(itemsOf(matrix, n * n, itemSize), n, upperTriangular),
    ),
  ).pipe(Effect.as(matrix))

/** The naturals below `count` as trees, each at its own index. They share their tails, so each costs one pair. */
export const rowNumberArray = (
  count: number,
): Effect.Effect<ReadonlyArray<Tree>, BadVectorSpecification | MemoryOverflow> =>
  convert((limits) => rowNumbers(count, limits))

function* rowNumbers(
  count: number,
  { memory }: Settings,
): Task<Array<Tree>, BadVectorSpecification | MemoryOverflow> {
  if (!isCount(count))
    return yield* failWith(new BadVectorSpecification({ detail: `${count} is not a number of items` }))
  if (count * bytesPerPair > memory || count > LONGEST_ARRAY) return yield* overflow()
  const numbers: Array<Tree> = []
  yield* inStrides(0, count, (from, to) => {
    for (let n = from; n < to; n++) numbers.push(n === 0 ? null : join(n & 1 ? unit : null, numbers[n >> 1]!))
  })
  return numbers
}
