/**
 * Vectors and matrices: lists of values on the virtual side, and contiguous arrays on ours.
 *
 * An item is a value in the sense of `Value`: the list of the characters for its bytes, in the host's byte order.
 * Wherever an array is given, its item size may be left out, and is then that of its elements.
 */
import * as Effect from "effect/Effect"
import type { InvalidValue } from "../errors/data.js"
import { MemoryOverflow } from "../errors/machine.js"
import { BadMatrixSpecification, BadVectorSpecification } from "../errors/matrix.js"
import { reservePairs } from "../services/Limits.js"
import { allocate, dimensionFault, elementSize, isCount, listOfItems, sizeFault, storeItem } from "./items.js"
import { join, length, type Tree, unit } from "../tree/Tree.js"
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

const badVector = (detail: string) => Effect.fail(new BadVectorSpecification({ detail }))

const badMatrix = (detail: string) => Effect.fail(new BadMatrixSpecification({ detail }))

const wrongLength = (item: Tree, size: number): string =>
  `an item has ${length(item)} bytes instead of ${size}`

/**
 * Puts the items of a list, which must not be empty, into one new array. Every item must have the given size.
 *
 * @example
 * Matrix.vectorOfList(list, Float64Array) // a Float64Array
 * Matrix.vectorOfList(list, 16) // a Uint8Array, 16 bytes to an item
 */
export const vectorOfList = <T extends ItemType>(
  list: Tree,
  itemType: T,
): Effect.Effect<ArrayOf<T>, BadVectorSpecification | InvalidValue | MemoryOverflow> =>
  Effect.gen(function* () {
    const size = sizeOf(itemType)
    const misfit = (tree: Tree, item: number) =>
      new BadVectorSpecification({ detail: wrongLength(tree, size), item })
    const fault = sizeFault(size)
    if (fault !== undefined) return yield* badVector(fault)
    if (list === null) return yield* badVector("the list is empty")
    if (length(list.head) !== size) return yield* misfit(list.head, 0)

    const bytes = yield* allocate(length(list) * size)
    for (let rest: Tree = list, item = 0; rest !== null; rest = rest.tail, item++) {
      const outcome = storeItem(rest.head, bytes, item * size, size)
      if (outcome !== "stored") return yield* outcome === "misfit" ? misfit(rest.head, item) : outcome
    }
    return arrayOf(bytes, itemType)
  })

/** The list of the first `count` items of an array, by default all of them. */
export const listOfVector = (
  vector: ArrayBufferView,
  count?: number,
  itemSize: number = elementSize(vector),
): Effect.Effect<Tree, BadVectorSpecification | MemoryOverflow> =>
  Effect.gen(function* () {
    const items = count ?? vector.byteLength / itemSize
    const fault = dimensionFault(vector, [items], itemSize)
    if (fault !== undefined) return yield* badVector(fault)
    yield* reservePairs(items * (itemSize + 1))
    return listOfItems(vector, 0, items, itemSize)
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

/** Puts a list of rows into one new array. {@link matrixReflection} completes a symmetric one from a triangle. */
export const matrixOfList = <T extends ItemType>(
  list: Tree,
  itemType: T,
  { square = false, triangle, columnMajor = false }: Form = {},
): Effect.Effect<Matrix<ArrayOf<T>>, BadMatrixSpecification | InvalidValue | MemoryOverflow> =>
  Effect.gen(function* () {
    const size = sizeOf(itemType)
    const badRow = (detail: string, row: number) => new BadMatrixSpecification({ detail, row })
    const fault = sizeFault(size)
    if (fault !== undefined) return yield* badMatrix(fault)
    if (list === null || list.head === null) return yield* badMatrix("the matrix is empty")
    if (length(list.head.head) !== size) return yield* badRow(wrongLength(list.head.head, size), 0)

    // Two rows tell the shape. Measuring all of them could take very long, if they share, before the limit is checked.
    const rows = length(list)
    const abridged = list.tail !== null && length(list.tail.head) !== length(list.head) ? triangle : undefined
    const cols = abridged === "lower" ? rows : length(list.head)
    if (square && rows !== cols) return yield* badMatrix(`${rows} rows of ${cols} items are not a square`)
    if (abridged === "upper" && rows > cols) return yield* badMatrix("the triangle has too many rows")

    const bytes = yield* allocate(rows * cols * size)
    for (let rest: Tree = list, row = 0; rest !== null; rest = rest.tail, row++) {
      const first = abridged === "upper" ? row : 0
      const expected = abridged === "lower" ? row + 1 : cols - first
      const found = length(rest.head)
      if (found !== expected) return yield* badRow(`a row has ${found} items instead of ${expected}`, row)
      for (let items = rest.head, col = first; items !== null; items = items.tail, col++) {
        if (triangle === "upper" ? col < row : triangle === "lower" && col > row) continue
        const outcome = storeItem(
          items.head,
          bytes,
          (columnMajor ? col * rows + row : row * cols + col) * size,
          size,
        )
        if (outcome !== "stored")
          return yield* outcome === "misfit" ? badRow(wrongLength(items.head, size), row) : outcome
      }
    }
    return { data: arrayOf(bytes, itemType), rows, cols }
  })

const checkMatrix = (matrix: ArrayBufferView, rows: number, cols: number, itemSize: number) =>
  Effect.suspend(() => {
    const fault = dimensionFault(matrix, [rows, cols], itemSize)
    return fault === undefined ? Effect.void : badMatrix(fault)
  })

/** The list of the rows of an array in row-major order. */
export const listOfMatrix = (
  matrix: ArrayBufferView,
  rows: number,
  cols: number,
  itemSize: number = elementSize(matrix),
): Effect.Effect<Tree, BadMatrixSpecification | MemoryOverflow> =>
  Effect.gen(function* () {
    yield* checkMatrix(matrix, rows, cols, itemSize)
    yield* reservePairs(rows * cols * (itemSize + 1) + rows)
    let list: Tree = null
    for (let row = rows - 1; row >= 0; row--)
      list = join(listOfItems(matrix, row * cols, cols, itemSize), list)
    return list
  })

/**
 * Transposes a matrix in row-major order in place, and gives the same array. For one in column-major order,
 * exchange `rows` and `cols`. Seen another way, it converts a matrix from either order to the other.
 *
 * It cannot overflow memory: all transpositions, whatever their size, share one scratch area of 640 KiB.
 */
export const matrixTransposition = <A extends ArrayBufferView>(
  matrix: A,
  rows: number,
  cols: number,
  itemSize: number = elementSize(matrix),
): Effect.Effect<A, BadMatrixSpecification> =>
  Effect.map(checkMatrix(matrix, rows, cols, itemSize), () => {
    if (rows > 1 && cols > 1) transpose(itemsOf(matrix, rows * cols, itemSize), rows, cols)
    return matrix
  })

/**
 * Completes a symmetric `n` by `n` matrix in row-major order in place, and gives the same array. It copies the
 * upper triangle to the lower if `upperTriangular`, and otherwise the reverse. For column-major order, negate that.
 */
export const matrixReflection = <A extends ArrayBufferView>(
  upperTriangular: boolean,
  matrix: A,
  n: number,
  itemSize: number = elementSize(matrix),
): Effect.Effect<A, BadMatrixSpecification> =>
  Effect.map(checkMatrix(matrix, n, n, itemSize), () => {
    if (n > 1) reflect(itemsOf(matrix, n * n, itemSize), n, upperTriangular)
    return matrix
  })

/** Engines end the process rather than let an array grow much beyond this. */
const LONGEST_ARRAY = 2 ** 26

/** The naturals below `count` as trees, each at its own index. They share their tails, so each costs one pair. */
export const rowNumberArray = (
  count: number,
): Effect.Effect<ReadonlyArray<Tree>, BadVectorSpecification | MemoryOverflow> =>
  Effect.gen(function* () {
    if (!isCount(count)) return yield* badVector(`${count} is not a number of items`)
    yield* reservePairs(count)
    if (count > LONGEST_ARRAY) return yield* new MemoryOverflow({ limit: "memory" })
    const numbers: Array<Tree> = []
    for (let n = 0; n < count; n++) numbers.push(n === 0 ? null : join(n & 1 ? unit : null, numbers[n >> 1]!))
    return numbers
  })
