/** Draws a tree from left to right, as buttons that fold and unfold. Only the unfolded part exists in the page. */
import { cluster, hierarchy } from "d3-hierarchy"
import type { TreeNode } from "../messages.js"
import { make } from "./elements.js"

/** In pixels: the distance between rows, a node's height as style.css has it, and the gap before its children. */
const ROW = 30
const NODE_HEIGHT = 26
const GAP = 18

/** A program is unfolded at first until this many of its nodes show. */
const NODES_AT_FIRST = 24

const SVG = "http://www.w3.org/2000/svg"

interface Branch {
  readonly node: TreeNode
  readonly button: HTMLButtonElement
  children: ReadonlyArray<Branch>
}

/** Fetches the children of a node. */
export type Unfold = (id: number) => Promise<ReadonlyArray<TreeNode>>

/** The drawing of one tree. */
export class Drawing {
  private readonly canvas = make("div", "canvas")
  private readonly links = document.createElementNS(SVG, "path")
  private readonly root: Branch

  constructor(
    root: TreeNode,
    private readonly unfold: Unfold,
  ) {
    const svg = document.createElementNS(SVG, "svg")
    svg.ariaHidden = "true"
    svg.append(this.links)
    this.root = this.branchOf(root)
    this.canvas.append(svg, this.root.button)
  }

  /** Puts the drawing in place of an element's contents. Its nodes can be measured only once they are in the page. */
  showIn(container: HTMLElement): void {
    container.replaceChildren(this.canvas)
    this.layOut()
    void this.unfoldAtFirst()
  }

  /** Unfolds the root unless it is a string or a number, and then combinators from the top down. */
  private async unfoldAtFirst(): Promise<void> {
    const shown = [this.root]
    for (const branch of shown) {
      if (shown.length >= NODES_AT_FIRST || !this.canvas.isConnected) return
      const { kind, hasChildren } = branch.node
      if (!hasChildren || !(kind === "combinator" || (kind === "data" && branch === this.root))) continue
      await this.toggle(branch)
      shown.push(...branch.children)
    }
  }

  private branchOf(node: TreeNode): Branch {
    const { kind, place, label, hasChildren } = node
    const caption = place === "" ? [] : [make("small", "", place), " "]
    const button = make("button", `node ${kind}`, ...caption, make("span", "", label))
    const branch: Branch = { node, button, children: [] }
    Object.assign(button, { type: "button", disabled: !hasChildren })
    if (hasChildren) button.ariaExpanded = "false"
    button.addEventListener("click", async () => {
      await this.toggle(branch)
      const middle = branch.children[branch.children.length >> 1] ?? branch
      middle.button.scrollIntoView({ block: "nearest", inline: "nearest" })
    })
    return branch
  }

  private async toggle(branch: Branch): Promise<void> {
    const nodes = branch.children.length > 0 ? [] : await this.unfold(branch.node.id)
    for (const { data } of hierarchy(branch).descendants().slice(1)) data.button.remove()
    branch.children = nodes.map((node) => this.branchOf(node))
    // Children go just after their parent, so that the Tab key goes through the tree in order.
    branch.button.after(...branch.children.map(({ button }) => button))
    branch.button.ariaExpanded = String(nodes.length > 0)
    this.layOut()
  }

  /** d3 gives each leaf a row of its own, and calls that coordinate `x`. Children start just right of their parent. */
  private layOut(): void {
    const root = cluster<Branch>()
      .nodeSize([ROW, 0])
      .separation(() => 1)(hierarchy(this.root))
    const nodes = root.descendants()
    const top = Math.min(...nodes.map(({ x }) => x))
    // All widths are read before any node is moved, so that the browser lays out the page only once.
    const rights = new Map(nodes.map((each) => [each, each.data.button.offsetWidth]))
    let curves = ""
    // A parent comes before its children here, so its right edge is known by then.
    for (const each of nodes) {
      const { parent, x, data } = each
      const left = parent === null ? 0 : rights.get(parent)! + GAP
      rights.set(each, left + rights.get(each)!)
      data.button.style.translate = `${left}px ${x - top}px`
      if (parent === null) continue
      const [from, to, bend] = [parent.x - top + NODE_HEIGHT / 2, x - top + NODE_HEIGHT / 2, left - GAP / 2]
      curves += `M${left - GAP},${from}C${bend},${from} ${bend},${to} ${left},${to}`
    }
    this.links.setAttribute("d", curves)
    this.canvas.style.width = `${Math.max(...rights.values())}px`
    this.canvas.style.height = `${Math.max(...nodes.map(({ x }) => x)) - top + NODE_HEIGHT}px`
  }
}
