/**
 * Finds services whose tags are not known in advance. Effect can look up a tag, but has no supported way to list what a
 * context holds, so this reads the context's map. It relies on that map being keyed by each tag's `key`, in the order in
 * which the services were first added.
 */
import type * as Context from "effect/Context"

/** The services whose keys start with a prefix. The caller must own the prefix, and put only an `S` under it. */
export const servicesUnder = <S>(context: Context.Context<never>, prefix: string): Array<S> => {
  const services: Array<S> = []
  for (const [key, service] of context.unsafeMap) if (key.startsWith(prefix)) services.push(service)
  return services
}
