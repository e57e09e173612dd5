/** A disk in memory: a tree of folders, files and symbolic links, with POSIX's rules for paths and permissions. */
import * as Either from "effect/Either"

interface Attributes {
  readonly ino: number
  /** The permission bits. Every caller is treated as the owner, without the privileges of root. */
  mode: number
  modified: Date
}

/** A regular file. */
export interface FileNode extends Attributes {
  readonly type: "File"
  /** The contents are the first `size` bytes; the rest is room to grow, and all zeros. */
  buffer: Uint8Array
  size: number
}

/** A folder, with its entries by name. */
export interface FolderNode extends Attributes {
  readonly type: "Directory"
  readonly entries: Map<string, Node>
}

/** A symbolic link. */
export interface LinkNode extends Attributes {
  readonly type: "SymbolicLink"
  readonly target: string
}

/** What a name in a folder refers to. Hard links share one node. */
export type Node = FileNode | FolderNode | LinkNode

/** The outcome of a system call: an error code such as `"ENOENT"`, or an answer. */
export type Outcome<A> = Either.Either<A, string>

/** Where a path leads, whether or not anything is there. */
export interface Place<Found extends Node | undefined = Node | undefined> {
  readonly folder: FolderNode
  readonly name: string
  /** The absolute path, without links or dots. */
  readonly path: string
  readonly node: Found
}

/** The owner's permission to read. */
export const READ = 0o400
/** The owner's permission to write. */
export const WRITE = 0o200
const SEARCH = 0o100
const UMASK = 0o022
const MOST_LINKS = 40
const LONGEST_NAME = 255

/** Fails unless a node has these permission bits. */
export const permit = (node: Node, bits: number): Outcome<void> =>
  (node.mode & bits) === bits ? Either.void : Either.left("EACCES")

/** A copy of a file's bytes. */
export const contentsOf = (file: FileNode): Uint8Array => file.buffer.slice(0, file.size)

/** Cuts a file short, or extends it with zeros. */
export const resize = (file: FileNode, size: number): void => {
  if (size > file.buffer.length) {
    const buffer = new Uint8Array(Math.max(size, 2 * file.buffer.length))
    buffer.set(file.buffer)
    file.buffer = buffer
  }
  file.buffer.fill(0, size, file.size)
  file.size = size
}

/** Everything beneath a folder, parents first, with paths relative to it. */
export const descendants = (folder: FolderNode): Array<readonly [string, Node]> =>
  Array.from(folder.entries).flatMap(([name, node]) => [
    [name, node] as const,
    ...(node.type === "Directory" ? descendants(node) : []).map(
      ([path, inner]) => [`${name}/${path}`, inner] as const,
    ),
  ])

/** The disk. Its root is also the working folder, so a relative path starts there too. */
export class Disk {
  /** The time of the system call that is running, which becomes the time stamp of whatever it changes. */
  now: Date = new Date(0)
  private count = 0
  readonly root: FolderNode = this.newFolder()

  newFile(mode: number = 0o666): FileNode {
    return { ...this.attributes(mode & ~UMASK), type: "File", buffer: new Uint8Array(0), size: 0 }
  }

  newFolder(mode: number = 0o777): FolderNode {
    return { ...this.attributes(mode & ~UMASK), type: "Directory", entries: new Map() }
  }

  newLink(target: string): LinkNode {
    return { ...this.attributes(0o777), type: "SymbolicLink", target }
  }

  /** Follows a path. A link at its end is followed too, unless the link itself is wanted. */
  locate(path: string, last: "follow" | "link" = "follow"): Outcome<Place> {
    if (path === "") return Either.left("ENOENT")
    const top = { folder: this.root, name: "", path: "/", node: this.root }
    /** The places on the way from the root, so that `..` can go back. */
    let trail: Array<Place> = []
    let links = 0
    const names = namesIn(path)
    for (let name = names.shift(); name !== undefined; name = names.shift()) {
      const here = trail.at(-1) ?? top
      const folder = here.node
      if (folder === undefined) return Either.left("ENOENT")
      if (folder.type !== "Directory") return Either.left("ENOTDIR")
      if ((folder.mode & SEARCH) === 0) return Either.left("EACCES")
      if (name.length > LONGEST_NAME) return Either.left("ENAMETOOLONG")
      const node = folder.entries.get(name)
      if (name === "..") trail.pop()
      else if (node?.type === "SymbolicLink" && (names.length > 0 || last === "follow")) {
        if (++links > MOST_LINKS) return Either.left("ELOOP")
        if (node.target.startsWith("/")) trail = []
        names.unshift(...namesIn(node.target))
      } else if (name !== ".")
        trail.push({ folder, name, path: `${here === top ? "" : here.path}/${name}`, node })
    }
    const place = trail.at(-1) ?? top
    return path.endsWith("/") && place.node?.type === "File" ? Either.left("ENOTDIR") : Either.right(place)
  }

  /** As {@link locate}, but something must be there. */
  find(path: string, last?: "follow" | "link"): Outcome<Place<Node>> {
    return Either.flatMap(this.locate(path, last), ({ node, ...place }) =>
      node === undefined ? Either.left("ENOENT") : Either.right({ ...place, node }),
    )
  }

  /** Puts a node at a place, or with none empties the place. */
  put({ folder, name }: Place, node: Node | undefined): Outcome<void> {
    if (name === "") return Either.left("EBUSY")
    return Either.map(permit(folder, WRITE), () => {
      if (node === undefined) folder.entries.delete(name)
      else folder.entries.set(name, node)
      folder.modified = this.now
    })
  }

  /** Puts a node where there is nothing yet. */
  create(path: string, node: Node): Outcome<void> {
    return Either.flatMap(this.locate(path, "link"), (place) =>
      place.node === undefined ? this.put(place, node) : Either.left("EEXIST"),
    )
  }

  /** Makes a folder and those above it, where they are missing. */
  createFolders(path: string, mode?: number): Outcome<void> {
    const names = namesIn(path)
    for (let count = 1; count <= names.length; count++) {
      const prefix = names.slice(0, count).join("/")
      const found = this.find(prefix)
      if (Either.isRight(found) && (found.right.node.type === "Directory" || count < names.length)) continue
      const made = this.create(prefix, this.newFolder(mode))
      if (Either.isLeft(made)) return made
    }
    return Either.void
  }

  private attributes(mode: number): Attributes {
    return { ino: ++this.count, mode, modified: this.now }
  }
}

const namesIn = (path: string): Array<string> => path.split("/").filter((name) => name !== "")
