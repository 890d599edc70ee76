"""Plans that people bring: a result, a table of routes, or what mcnd wrote, edited or not."""
