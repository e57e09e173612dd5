/** A first-in, first-out queue that any member can leave in constant time, as an interrupted fiber must. */

/** A member's position in a {@link WaitingList}: a node of a doubly linked list. */
export interface Position<A> {
  readonly value: A
  previous: Position<A> | undefined
  next: Position<A> | undefined
}

/** The queue. Arrays and Sets both take linear time to lose members from the front again and again. */
export class WaitingList<A> {
  private head: Position<A> | undefined
  private tail: Position<A> | undefined

  /** The member that has waited longest. */
  get first(): Position<A> | undefined {
    return this.head
  }

  /** Adds a member at the back. */
  add(value: A): Position<A> {
    const position: Position<A> = { value, previous: this.tail, next: undefined }
    if (this.tail === undefined) this.head = position
    else this.tail.next = position
    this.tail = position
    return position
  }

  /** Removes a member. Removing one that has already left does nothing. */
  remove(position: Position<A>): void {
    const { previous, next } = position
    if (previous !== undefined) previous.next = next
    else if (this.head === position) this.head = next
    else return
    if (next === undefined) this.tail = previous
    else next.previous = previous
    position.previous = position.next = undefined
  }
}
