/** Where a worker thread finds the routines of the standard libraries, by the `module` that each gives. */
export const standardRoutines: Readonly<Record<string, () => Promise<{ readonly open: () => unknown }>>> = {}
