/** Words a file's time stamp as virtual code expects it. */

/** An instant in local time, in the form of C's `ctime`: `Sun Mar  4 10:56:40 2001`. Without one, `unknown date`. */
export const dateText = (instant: Date | undefined): string => {
  if (instant === undefined || Number.isNaN(instant.getTime())) return "unknown date"
  // The language fixes these two formats, whatever the locale.
  const weekdayAndMonth = instant.toDateString().slice(0, 7)
  const time = instant.toTimeString().slice(0, 8)
  return `${weekdayAndMonth} ${String(instant.getDate()).padStart(2)} ${time} ${instant.getFullYear()}`
}
