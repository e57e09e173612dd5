import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as Fiber from "effect/Fiber"
import { listOfBytes, standardTable } from "../../src/data/characters.js"
import * as Matrix from "../../src/data/Matrix.js"
import { countOf } from "../../src/tree/packed.js"
import { isPacked, pack } from "../../src/tree/pair.js"
import { unpack } from "../../src/tree/unpack.js"
import * as Tree from "../../src/tree/Tree.js"
import type {
  BadMatrixSpecification,
  BadVectorSpecification,
  InvalidValue,
  MemoryOverflow,
} from "../../src/errors/Errors.js"
import * as Limits from "../../src/services/Limits.js"
import { repeated } from "../support/trees.js"
import { endEverySlice, nextTurn } from "../support/turns.js"

const run = Effect.runSync
const errorOf = <E>(effect: Effect.Effect<unknown, E>): E => run(Effect.flip(effect))
const seeded = { seed: 1, numRuns: 40 }

const value = (...bytes: Array<number>) => listOfBytes(Uint8Array.from(bytes), standardTable())
const double = (number: number) => value(...new Uint8Array(Float64Array.of(number).buffer))
const doubles = (numbers: Array<number>) => Tree.fromIterable(numbers.map(double))
const rowsOf = (...rows: Array<Array<number>>) => Tree.fromIterable(rows.map(doubles))
const counting = (length: number) => Float64Array.from({ length }, (_, at) => at + 1)

const badVector = { _tag: "BadVectorSpecification", message: "bad vector specification" }
const badMatrix = { _tag: "BadMatrixSpecification", message: "bad matrix specification" }

/** A matrix of any item size, at any alignment. */
const matrices = fc
  .record({
    rows: fc.integer({ min: 1, max: 9 }),
    cols: fc.integer({ min: 1, max: 9 }),
    size: fc.integer({ min: 1, max: 20 }),
    offset: fc.nat(4),
  })
  .chain((shape) => {
    const length = shape.offset + shape.rows * shape.cols * shape.size
    return fc
      .uint8Array({ minLength: length, maxLength: length })
      .map((bytes) => ({ ...shape, bytes: bytes.subarray(shape.offset) }))
  })

describe("vectorOfList", () => {
  it("puts the values together in one block, of the item size times the length", () => {
    const vector = run(Matrix.vectorOfList(Tree.fromIterable([value(1, 2, 3), value(4, 5, 6)]), 3))
    expect(vector).toEqual(Uint8Array.of(1, 2, 3, 4, 5, 6))
    expect(vector.buffer.byteLength).toBe(6)
  })

  it("gives the typed array that is asked for, and a new one each time", () => {
    const effect = Matrix.vectorOfList(doubles([1.5, -0, Number.NaN]), Float64Array)
    run(effect).fill(7)
    expect(run(effect)).toEqual(Float64Array.of(1.5, -0, Number.NaN))
  })

  it("refuses an empty list", () => expect(errorOf(Matrix.vectorOfList(null, 8))).toMatchObject(badVector))

  it.each([0, -8, 1.5, Number.NaN, 7, 1e15])("refuses doubles as items of size %d", (size) => {
    expect(errorOf(Matrix.vectorOfList(doubles([1]), size))).toMatchObject(badVector)
  })

  it.each([[null], [value(1)], [value(1, 2, 3)], [Tree.unit]])(
    "checks the length of every item (%#)",
    (item) => {
      const list = Tree.fromIterable([value(1, 2), value(3, 4), item])
      expect(errorOf(Matrix.vectorOfList(list, 2))).toMatchObject({ ...badVector, item: 2 })
    },
  )

  it("passes on the error of an item that is no value", () => {
    const list = Tree.fromIterable([value(1, 2), Tree.join(value(3)!.head, Tree.unit)])
    expect(errorOf(Matrix.vectorOfList(list, 2))).toMatchObject({ _tag: "InvalidValue", index: 1 })
  })
})

describe("listOfVector", () => {
  it("lists the items in order", () => {
    expect(Tree.equals(run(Matrix.listOfVector(counting(3))), doubles([1, 2, 3]))).toBe(true)
  })

  it("takes the first items of a view into a larger array", () => {
    expect(Tree.equals(run(Matrix.listOfVector(counting(5).subarray(1), 2)), doubles([2, 3]))).toBe(true)
    expect(Tree.length(run(Matrix.listOfVector(new DataView(new ArrayBuffer(5)))))).toBe(5)
    expect(run(Matrix.listOfVector(counting(3), 0))).toBeNull()
  })

  it.each([
    [4, 8],
    [3, 9],
    [-1, 8],
    [0.5, 8],
    [1, 0],
    [undefined, 5],
  ])("refuses %s items of size %d in 24 bytes", (count, size) => {
    expect(errorOf(Matrix.listOfVector(counting(3), count, size))).toMatchObject(badVector)
  })

  it("is the inverse of vectorOfList", () =>
    fc.assert(
      fc.property(matrices, ({ bytes, size }) => {
        const list = run(Matrix.listOfVector(bytes, undefined, size))
        expect(run(Matrix.vectorOfList(list, size))).toEqual(bytes)
      }),
      seeded,
    ))
})

describe("matrixOfList", () => {
  const wide = rowsOf([1, 2, 3], [4, 5, 6])
  const square = rowsOf([1, 2], [3, 4])
  const upper = rowsOf([1, 2], [4])
  const lower = rowsOf([1], [3, 4])

  it.each<[string, Tree.Tree, Matrix.Form, Array<number>]>([
    ["rows", wide, {}, [1, 2, 3, 4, 5, 6]],
    ["columns", wide, { columnMajor: true }, [1, 4, 2, 5, 3, 6]],
    ["a square", square, { square: true }, [1, 2, 3, 4]],
    ["an upper triangle", upper, { triangle: "upper", square: true }, [1, 2, 0, 4]],
    ["a lower triangle", lower, { triangle: "lower", square: true }, [1, 0, 3, 4]],
    ["a triangle by columns", upper, { triangle: "upper", columnMajor: true }, [1, 0, 2, 4]],
    ["a trapezium", rowsOf([1, 2, 3], [5, 6]), { triangle: "upper" }, [1, 2, 3, 0, 5, 6]],
    ["the upper part of whole rows", square, { triangle: "upper" }, [1, 2, 0, 4]],
    ["the lower part of whole rows", wide, { triangle: "lower" }, [1, 0, 0, 4, 5, 0]],
  ])("stores %s", (_, list, form, expected) => {
    expect([...run(Matrix.matrixOfList(list, Float64Array, form)).data]).toEqual(expected)
  })

  it.each<[string, Tree.Tree, Matrix.Form]>([
    ["no rows", null, {}],
    ["an empty row", rowsOf([]), {}],
    ["ragged rows", rowsOf([1, 2], [3, 4], [5]), {}],
    ["a rectangle as a square", wide, { square: true }],
    ["a trapezium as a square", rowsOf([1, 2, 3], [5, 6]), { square: true, triangle: "upper" }],
    ["a triangle unannounced", lower, {}],
    ["an upper triangle as a lower", upper, { triangle: "lower" }],
    ["a lower triangle as an upper", lower, { triangle: "upper" }],
    ["a triangle that runs out", rowsOf([1, 2], [3], []), { triangle: "upper" }],
    ["a later item of another size", Tree.fromIterable([doubles([1]), Tree.join(value(1), null)]), {}],
  ])("refuses %s", (_, list, form) => {
    expect(errorOf(Matrix.matrixOfList(list, 8, form))).toMatchObject(badMatrix)
  })

  it("passes on the error of an item that is no value", () => {
    expect(errorOf(Matrix.matrixOfList(repeated(repeated(Tree.unit, 1), 1), 1))._tag).toBe("InvalidValue")
  })
})

describe("listOfMatrix", () => {
  it("lists the rows", () => {
    expect(Tree.equals(run(Matrix.listOfMatrix(counting(6), 2, 3)), rowsOf([1, 2, 3], [4, 5, 6]))).toBe(true)
  })

  it("is the inverse of matrixOfList", () =>
    fc.assert(
      fc.property(matrices, ({ bytes, rows, cols, size }) => {
        const list = run(Matrix.listOfMatrix(bytes, rows, cols, size))
        expect(run(Matrix.matrixOfList(list, size))).toEqual({ data: bytes, rows, cols })
      }),
      seeded,
    ))
})

describe("packed matrices", () => {
  const whole = rowsOf([1, 2, 3], [4, 5, 6], [7, 8, 9])
  const upper = rowsOf([1, 2, 3], [5, 6], [9])
  const lower = rowsOf([1], [4, 5], [7, 8, 9])

  it.each([
    { isUpper: true, triangle: upper, packed: Float64Array.of(1, 2, 5, 3, 6, 9) },
    { isUpper: false, triangle: lower, packed: Float64Array.of(1, 4, 7, 5, 8, 9) },
  ])("hold a triangle column by column (upper: $isUpper)", ({ isUpper, triangle, packed }) => {
    for (const list of [whole, triangle])
      expect(run(Matrix.packedMatrixOfList(isUpper, list, 3, Float64Array))).toEqual(packed)
    expect(Tree.equals(run(Matrix.listOfPackedMatrix(isUpper, packed, 3)), triangle)).toBe(true)
  })

  it.each([1, 2, 60])("make the round trip with %d rows", (n) => {
    const packed = counting((n * (n + 1)) / 2)
    for (const isUpper of [true, false]) {
      const list = run(Matrix.listOfPackedMatrix(isUpper, packed, n))
      expect(run(Matrix.packedMatrixOfList(isUpper, list, n, Float64Array))).toEqual(packed)
    }
  })

  it.each<[string, boolean, Tree.Tree, number, number]>([
    ["the other triangle", true, lower, 3, 8],
    ["the other triangle", false, upper, 3, 8],
    ["too few rows", true, whole, 4, 8],
    ["too many rows", false, lower, 2, 8],
    ["a rectangle", true, rowsOf([1, 2, 3], [4, 5, 6]), 2, 8],
    ["no rows", true, null, 0, 8],
    ["a fraction of rows", true, whole, 2.5, 8],
    ["items of another size", true, whole, 3, 4],
  ])("refuse a list with %s", (_, isUpper, list, n, size) => {
    expect(errorOf(Matrix.packedMatrixOfList(isUpper, list, n, size))).toMatchObject(badMatrix)
  })

  it.each([0, -1, 1.5, 4])("refuse %d rows in six items", (n) => {
    expect(errorOf(Matrix.listOfPackedMatrix(true, counting(6), n))).toMatchObject(badMatrix)
  })
})

describe("a large vector", () => {
  const vector = counting(1000)
  const list = run(Matrix.listOfVector(vector))!

  it("is built packed, and is the list that a small one would be", () => {
    expect([isPacked(list), Tree.equals(list, doubles([...vector]))]).toEqual([true, true])
  })

  it("is read from any mixture of objects and packed parts", () => {
    expect(run(Matrix.vectorOfList(Tree.join(double(0), list.tail), Float64Array))).toEqual(vector.with(0, 0))
  })

  it("has its faults located", () => {
    const withLast = (item: Tree.Tree) => unpack(pack(Tree.fromIterable([...Tree.toArray(list), item])))
    expect(errorOf(Matrix.vectorOfList(withLast(value(1)), 8))).toMatchObject({ ...badVector, item: 1000 })
    const notAValue = Tree.join(value(0)!.head, repeated(null, 7))
    expect(errorOf(Matrix.vectorOfList(withLast(notAValue), 8))).toMatchObject({
      _tag: "InvalidValue",
      index: 1,
    })
  })

  it.each([2, 3, 8])("shares the last two bytes of many items of size %d, and loses nothing", (size) => {
    const count = 70_000
    const bytes = Uint8Array.from({ length: count * size }, (_, at) => (at * at) % 251)
    const items = run(Matrix.listOfVector(bytes, count, size))
    expect(countOf(pack(items))).toBeLessThanOrEqual(count * (size - 1) + 2 * 251)
    expect(Buffer.compare(run(Matrix.vectorOfList(items, size)), bytes)).toBe(0)
  })

  it("may have items that are longer than a stride", () => {
    const bytes = Uint8Array.from({ length: 2 * 65_536 }, (_, at) => at % 251)
    const items = run(Matrix.listOfVector(bytes, 2, 65_536))
    expect(Buffer.compare(run(Matrix.vectorOfList(items, 65_536)), bytes)).toBe(0)
  })
})

describe("matrixTransposition", () => {
  it("transposes in place, when it is run, and leaves the rest of the array alone", () => {
    const matrix = counting(7)
    const effect = Matrix.matrixTransposition(matrix, 2, 3)
    expect(matrix).toEqual(counting(7))
    expect(run(effect)).toBe(matrix)
    expect([...matrix]).toEqual([1, 4, 2, 5, 3, 6, 7])
  })

  it("converts row-major order to column-major, and back with the dimensions exchanged", () =>
    fc.assert(
      fc.property(matrices, ({ bytes, rows, cols, size }) => {
        const original = bytes.slice()
        const list = run(Matrix.listOfMatrix(bytes, rows, cols, size))
        const { data } = run(Matrix.matrixOfList(list, size, { columnMajor: true }))
        expect(run(Matrix.matrixTransposition(bytes, rows, cols, size))).toEqual(data)
        expect(run(Matrix.matrixTransposition(bytes, cols, rows, size))).toEqual(original)
      }),
      seeded,
    ))

  it.each([
    [701, 499],
    [499, 701],
    [512, 512],
    [2, 100_003],
    [1, 9],
    [0, 9],
  ])("takes no memory from the limit for %d by %d", (rows, cols) => {
    const matrix = counting(rows * cols)
    run(Effect.provide(Matrix.matrixTransposition(matrix, rows, cols), Limits.layer({ memory: 0 })))
    expect(matrix.every((item, at) => item === (at % rows) * cols + Math.floor(at / rows) + 1)).toBe(true)
  })

  it("finishes when it is interrupted, while another runs beside it", async () => {
    const [rows, cols] = [401, 499]
    const both = [counting(rows * cols), counting(rows * cols)]
    const restore = endEverySlice()
    await Effect.forEach(both, (matrix) => Effect.fork(Matrix.matrixTransposition(matrix, rows, cols)))
      .pipe(Effect.tap(nextTurn), Effect.flatMap(Fiber.interruptAll), Effect.runPromise)
      .finally(restore)
    for (const matrix of both)
      expect(matrix.every((item, at) => item === (at % rows) * cols + Math.floor(at / rows) + 1)).toBe(true)
  })

  it("keeps the bits of a NaN", () => {
    const bits = BigUint64Array.of(0n, 0x7ff0000000000001n, 0n, 0n)
    run(Matrix.matrixTransposition(new Float64Array(bits.buffer), 2, 2))
    expect(bits[2]).toBe(0x7ff0000000000001n)
  })
})

describe("matrixReflection", () => {
  it("copies the upper triangle to the lower, or the reverse", () => {
    expect([...run(Matrix.matrixReflection(true, counting(9), 3))]).toEqual([1, 2, 3, 2, 5, 6, 3, 6, 9])
    expect([...run(Matrix.matrixReflection(false, counting(9), 3))]).toEqual([1, 4, 7, 4, 5, 8, 7, 8, 9])
  })

  it.each([3, 8])(
    "on the other triangle is the same as between two transpositions, for items of size %d",
    (size) => {
      const n = 70
      const direct = Uint8Array.from({ length: n * n * size }, (_, at) => at % 251)
      const turned = direct.slice()
      const turn = Matrix.matrixTransposition(turned, n, n, size)
      run(Matrix.matrixReflection(false, direct, n, size))
      run(Effect.all([turn, Matrix.matrixReflection(true, turned, n, size), turn]))
      expect(Buffer.compare(turned, direct)).toBe(0)
      expect(Buffer.compare(run(turn), direct)).toBe(0)
    },
  )
})

it.each([
  [3, 8],
  [-2, 8],
  [1.5, 8],
  [Number.NaN, 8],
  [2, 0],
  [2, 9],
])("refuses %d rows and columns of size %d in 32 bytes, untouched", (n, size) => {
  const matrix = counting(4)
  expect(errorOf(Matrix.listOfMatrix(matrix, n, n, size))).toMatchObject(badMatrix)
  expect(errorOf(Matrix.matrixTransposition(matrix, n, n, size))).toMatchObject(badMatrix)
  expect(errorOf(Matrix.matrixReflection(true, matrix, n, size))).toMatchObject(badMatrix)
  expect(matrix).toEqual(counting(4))
})

describe("rowNumberArray", () => {
  it("has each natural at its index, at the cost of one pair", () => {
    const numbers = run(Matrix.rowNumberArray(1000))
    expect(numbers).toHaveLength(1000)
    expect(numbers.every((tree, n) => Tree.equals(tree, Tree.natural(n)))).toBe(true)
    expect(numbers.every((tree, n) => tree === null || tree.tail === numbers[n >> 1])).toBe(true)
  })

  it.each([-1, 2.5, Number.NaN])("refuses %d", (count) => {
    expect(errorOf(Matrix.rowNumberArray(count))).toMatchObject(badVector)
  })
})

describe("memory overflow", () => {
  it.each<[string, Effect.Effect<unknown, { readonly _tag: string }>]>([
    ["vectorOfList", Matrix.vectorOfList(repeated(double(1), 200), 8)],
    ["listOfVector", Matrix.listOfVector(counting(200))],
    ["matrixOfList", Matrix.matrixOfList(repeated(doubles([1, 2]), 100), 8)],
    ["listOfMatrix", Matrix.listOfMatrix(counting(200), 10, 20)],
    ["rowNumberArray", Matrix.rowNumberArray(200)],
  ])("stops %s under a small limit only", (_, effect) => {
    expect(errorOf(Effect.provide(effect, Limits.layer({ memory: 1000 })))._tag).toBe("MemoryOverflow")
    expect(run(Effect.isSuccess(effect))).toBe(true)
  })

  it.each([Limits.defaults.memory, Infinity])("is prompt for the absurd, with a limit of %d", (memory) => {
    const item = repeated(value(0)!.head, 100_000)
    const vast = repeated(repeated(item, 100_000), 100_000)
    const limits = Limits.layer({ memory })
    expect(errorOf(Effect.provide(Matrix.matrixOfList(vast, 100_000), limits))._tag).toBe("MemoryOverflow")
    expect(errorOf(Effect.provide(Matrix.rowNumberArray(2 ** 40), limits))._tag).toBe("MemoryOverflow")
  })
})

it("has exact types", () => {
  type OfVector<A> = Effect.Effect<A, BadVectorSpecification | InvalidValue | MemoryOverflow>
  const array = counting(1)
  expectTypeOf(Matrix.vectorOfList(null, 8)).toEqualTypeOf<OfVector<Uint8Array>>()
  expectTypeOf(Matrix.vectorOfList(null, Float64Array)).toEqualTypeOf<OfVector<Float64Array>>()
  expectTypeOf(Matrix.listOfVector(array)).toEqualTypeOf<
    Effect.Effect<Tree.Tree, BadVectorSpecification | MemoryOverflow>
  >()
  expectTypeOf(Matrix.matrixOfList(null, Int32Array)).toEqualTypeOf<
    Effect.Effect<Matrix.Matrix<Int32Array>, BadMatrixSpecification | InvalidValue | MemoryOverflow>
  >()
  expectTypeOf(Matrix.listOfMatrix(array, 1, 1)).toEqualTypeOf<
    Effect.Effect<Tree.Tree, BadMatrixSpecification | MemoryOverflow>
  >()
  expectTypeOf(Matrix.packedMatrixOfList(true, null, 1, Float64Array)).toEqualTypeOf<
    Effect.Effect<Float64Array, BadMatrixSpecification | InvalidValue | MemoryOverflow>
  >()
  expectTypeOf(Matrix.listOfPackedMatrix(true, array, 1)).toEqualTypeOf<
    Effect.Effect<Tree.Tree, BadMatrixSpecification | MemoryOverflow>
  >()
  expectTypeOf(Matrix.matrixTransposition(array, 1, 1)).toEqualTypeOf<
    Effect.Effect<typeof array, BadMatrixSpecification>
  >()
  expectTypeOf(Matrix.matrixReflection(true, array, 1)).toEqualTypeOf<
    Effect.Effect<typeof array, BadMatrixSpecification>
  >()
  expectTypeOf(Matrix.rowNumberArray(1)).toEqualTypeOf<
    Effect.Effect<ReadonlyArray<Tree.Tree>, BadVectorSpecification | MemoryOverflow>
  >()
})
