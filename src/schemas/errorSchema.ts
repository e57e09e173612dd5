/** Builds a Schema for an error class that was made with `Data.TaggedError`, and so has none of its own. */
import * as Arbitrary from "effect/Arbitrary"
import * as Pretty from "effect/Pretty"
import * as Schema from "effect/Schema"

interface Tagged {
  readonly _tag: string
}

/** A Schema between an error and JSON with its tag. */
export type ErrorSchema<E extends Tagged> = Schema.Schema<E, { readonly _tag: E["_tag"] }>

/** The Schema of one error class. `fields` must describe what its constructor takes. */
export const errorSchema = <E extends Tagged, Fields extends Schema.Struct.Fields>(
  tag: E["_tag"],
  Class: (new (fields: NoInfer<Schema.Struct.Type<Fields>>) => E) | (new () => E),
  fields: Fields,
): ErrorSchema<E> => {
  const plain = Schema.make<Schema.Struct.Type<Fields>, { readonly _tag: E["_tag"] }>(
    Schema.TaggedStruct(tag, fields).ast,
  )
  const keys = ["_tag", ...Object.keys(fields)]
  // The error's own fields are those that its constructor took, which TypeScript cannot see.
  const fieldsOf = (error: E) =>
    Object.fromEntries(
      keys.filter((key) => key in error).map((key) => [key, Reflect.get(error, key)]),
    ) as Schema.Struct.Type<Fields>
  const instance = Schema.declare((value): value is E => value instanceof Class, {
    identifier: tag,
    arbitrary: () => (fc) => Arbitrary.makeLazy(plain)(fc).map((given) => new Class(given)),
    pretty: () => (error) => Pretty.make(plain)(fieldsOf(error)),
    equivalence: () => (one, other) => Schema.equivalence(plain)(fieldsOf(one), fieldsOf(other)),
  })
  return Schema.transform(plain.annotations({ identifier: tag }), instance, {
    decode: (given) => new Class(given),
    encode: fieldsOf,
  })
}
