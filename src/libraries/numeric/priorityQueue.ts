/** A binary heap of numbers, which gives back first the one with the least key. */
export class PriorityQueue {
  size = 0
  private readonly items: Array<number> = []
  private readonly keys: Array<number> = []

  add(item: number, key: number): void {
    const { items, keys } = this
    let place = this.size++
    while (place > 0) {
      const parent = (place - 1) >> 1
      if (keys[parent]! <= key) break
      items[place] = items[parent]!
      keys[place] = keys[parent]!
      place = parent
    }
    items[place] = item
    keys[place] = key
  }

  /** Removes the item with the least key. The queue must not be empty. */
  take(): number {
    const { items, keys } = this
    const least = items[0]!
    const last = --this.size
    let place = 0
    for (let child = 1; child < last; child = 2 * place + 1) {
      if (child + 1 < last && keys[child + 1]! < keys[child]!) child++
      if (keys[child]! >= keys[last]!) break
      items[place] = items[child]!
      keys[place] = keys[child]!
      place = child
    }
    items[place] = items[last]!
    keys[place] = keys[last]!
    return least
  }
}
