import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"

export default defineConfig({
  resolve: {
    alias: [{ find: /^avram-effect$/, replacement: fileURLToPath(new URL("src/index.ts", import.meta.url)) }],
  },
  test: {
    testTimeout: 60_000,
    maxWorkers: "100%", // the default leaves one core idle, which on two cores is half
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          globalSetup: "test/buildCommand.ts",
          include: ["test/**/*.test.ts", "examples/**/*.test.ts"],
          exclude: ["test/interop/**", "test/runtimes/**", "test/playground/**"],
        },
      },
      { extends: true, test: { name: "runtimes", include: ["test/runtimes/**/*.test.ts"] } },
      {
        extends: true,
        test: { name: "playground", hookTimeout: 60_000, include: ["test/playground/**/*.test.ts"] },
      },
      // These need LuaSocket, so `npm test` leaves them out.
      { extends: true, test: { name: "interop", include: ["test/interop/**/*.test.ts"] } },
    ],
  },
})
