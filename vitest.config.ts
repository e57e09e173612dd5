import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"

export default defineConfig({
  resolve: {
    alias: [{ find: /^avram-effect$/, replacement: fileURLToPath(new URL("src/index.ts", import.meta.url)) }],
  },
  test: {
    testTimeout: 60_000,
    maxWorkers: "100%", // the default leaves one core idle, which on two cores is half
    isolate: false, // Test files share a process, so that Effect and the library are imported once.
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["test/**/*.test.ts", "examples/**/*.test.ts"],
          exclude: ["**/*.slow.test.ts", "test/interop/**", "test/runtimes/**", "test/playground/**"],
        },
      },
      // Real processes and threads, soaks and huge inputs. Only these tests may use the bundles in dist/.
      {
        extends: true,
        test: { name: "slow", globalSetup: "test/buildCommand.ts", include: ["test/**/*.slow.test.ts"] },
      },
      // Some quick tests again, at greater length: TCP's contract under a scheduler that yields at every step, and the
      // machine's properties on more programs.
      {
        extends: true,
        test: {
          name: "thorough",
          env: {
            TCP_SEED: process.env.TCP_SEED ?? "1",
            AVRAM_PROPERTY_RUNS: process.env.AVRAM_PROPERTY_RUNS ?? "150",
          },
          include: ["test/tcp/*.test.ts", "test/machine/{tiers,Metered,ImageCache}.test.ts"],
          exclude: ["**/*.slow.test.ts"],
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
