/** The trees that stand for the 256 characters, and strings as lists of them. */
import { join, Pair, smallId, smallTrees, type Tree } from "../tree/pair.js"
import { SMALL_TREES, smallJoin } from "../tree/smallTrees.js"

// Each character is four hexadecimal digits. From the highest set bit down, they spell the nodes of its tree in preorder,
// with 1 for a pair and 0 for nil.
const STANDARD =
  "15640564159415a415c415c85790016405941654595459645968597016645994166859a459a859c459c805a416945a54" +
  "5a5816985a645a685a7016a45a945a985aa45ac45ac816c45b1416c85b245b285b445b485b845b885b9005c417145c54" +
  "5c645c6805c817245c945c9817285ca45ca85cc45cc85cd017445d1417485d245d285d445d485d845d8817845e141788" +
  "5e245e285e445e485e845e885f045f0800640194065419546554656865701964196865a465a865b0197065c465c865d0" +
  "65e006641994665466646668066819a46694669819a866a466a866c466c866d019c4671419c867246728674467486784" +
  "678867c001a41a5469541a58696469681a6469941a6869a469a869c469c806a41a946a546a586a646a681aa46a946a98" +
  "6aa46ac41ac46b246b446b8406c41b146c546c586c646c681b246c946ca46cc41b446d146d186d246d446d841b846e24" +
  "6e446e846f0401c407141c54715471581c587164716871701c6471941c6871a471a871c471c807241c94725472587268" +
  "1ca4729472a472c41cc4731473247344738407441d1474547458746474681d24749474a474c41d447514751875247544" +
  "75841d8476147618762476447684770407841e14785478581e187864786878701e24789478a478c41e44791479247944" +
  "79841e847a147a187a247a447a847b041f047c147c187c247c447c847d047e04"

const BEFORE_0_1_0 =
  "15640564159415a415c415c801640594165416641668167005a41694169816a416c416c805c41714171805c817241728" +
  "17301744174817841788179000640194065419541964196865a865b0197065c465c865d065e006641994665466646668" +
  "6670066819a46694669819a866a466a866b019b066c466c866d066e0067019c46714671819c867246728673019d06744" +
  "67486750676019e067846788679067a067c001a406941a54695469581a5869646968697006981a64699469981a6869a4" +
  "69a869b01a7069c469c869d069e006a41a946a546a581a986a646a686a701aa46a946a986aa46ac41ac46b146b186b24" +
  "6b306b446b8406c41b146c546c581b186c646c686c701b246c946c986ca46cb01b306cc41b446d146d186d246d446d84" +
  "1b846e146e186e246e446e846f0401c407141c54715471581c5871647168717007181c64719471981c6871a471a871b0" +
  "1c7071c471c871d071e007241c94725472581c987264726872701ca47294729872a472b01cb072c407301cc473147318" +
  "732473307344738407441d14745474581d187464746874701d247494749874a474c41d44751475187524754475841d84" +
  "76147618762476447684770407841e14785478581e187864786878701e247894789878a41e4479147918792479447984" +
  "1e847a147a187a247a447a847b041f047c147c187c247c447c607c847d047e04"

/** Maps character codes to trees and back. Every character is a small tree, as `tree/smallTrees.ts` defines them. */
export class CharacterTable {
  /** Each character's tree, by code. */
  readonly trees: ReadonlyArray<Pair>
  /** Each character's number among the small trees, by code. */
  readonly ids: Uint16Array = new Uint16Array(256)
  /** Each small tree's code, or -1. */
  readonly codes: Int16Array = new Int16Array(SMALL_TREES).fill(-1)

  constructor(shapes: string) {
    for (let code = 0; code < 256; code++) {
      const id = idOfShape(Number.parseInt(shapes.slice(4 * code, 4 * code + 4), 16))
      this.ids[code] = id
      this.codes[id] = code
    }
    this.trees = Array.from(this.ids, (id) => smallTrees[id]!)
  }

  /** The code of a character, or -1 for any other tree. */
  codeOf(tree: Tree): number {
    const id = smallId(tree)
    return id < 0 ? -1 : this.codes[id]!
  }
}

/** The number of the small tree that these bits spell. Reading a preorder backwards builds the halves before their pair. */
const idOfShape = (shape: number): number => {
  const subtrees: Array<number> = []
  for (let bits = shape; bits !== 0; bits >>= 1) {
    subtrees.push(bits & 1 ? smallJoin(subtrees.pop()!, subtrees.pop()!) : 0)
  }
  return subtrees[0]!
}

const onFirstUse = (shapes: string): (() => CharacterTable) => {
  let table: CharacterTable | undefined
  return () => (table ??= new CharacterTable(shapes))
}

/** The table of every version since 0.1.0. */
export const standardTable: () => CharacterTable = onFirstUse(STANDARD)

/** The table of the versions before 0.1.0. */
export const legacyTable: () => CharacterTable = onFirstUse(BEFORE_0_1_0)

/** The list of the characters for a range of bytes, by default all, in front of `tail`. It does not pause. */
export const listOfBytes = (
  bytes: Uint8Array,
  { trees }: CharacterTable,
  tail: Tree = null,
  from: number = 0,
  to: number = bytes.length,
): Tree => {
  if (from === to) return tail
  // Only the last pair of a string can be a small tree, so the others need not be looked up.
  let list = join(trees[bytes[to - 1]!]!, tail)
  for (let at = to - 2; at >= from; at--) list = Pair.make(trees[bytes[at]!]!, list, 0)
  return list
}

/** The codes of a short list of characters, or the index of the first item that is not one. It does not pause. */
export const bytesOfList = (list: Tree, table: CharacterTable): Uint8Array | { readonly index: number } => {
  let count = 0
  for (let rest = list; rest !== null; rest = rest.tail, count++) {
    if (table.codeOf(rest.head) < 0) return { index: count }
  }
  const bytes = new Uint8Array(count)
  for (let rest = list, at = 0; rest !== null; rest = rest.tail) bytes[at++] = table.codeOf(rest.head)
  return bytes
}
