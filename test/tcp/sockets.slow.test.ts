import { echoAtOnce } from "./echoAtOnce.js"
import { contract } from "./harness.js"

contract("1,000 concurrent connections echo correctly", () => echoAtOnce(1000))
