package dev.plusminus.report;

import dev.plusminus.result.Result;
import java.util.List;
import org.apache.commons.text.StringEscapeUtils;

/** The HTML report: one page that needs no other file, no script and no network. */
final class Page {
  private static final String HEAD =
      """
      <!DOCTYPE html>
      <html lang="en">
      <head>
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <meta name="color-scheme" content="light dark">
      <title>plusminus report</title>
      <style>
      body{font:15px/1.5 system-ui,sans-serif;max-width:46rem;margin:0 auto;padding:1.5rem 1rem}
      article+article{border-top:2px solid #8885;margin-top:2rem;padding-top:2rem}
      pre{background:#8882;padding:.7em;margin:.3em 0;white-space:pre-wrap;overflow-wrap:anywhere}
      </style>
      </head>
      <body>
      """;

  private Page() {}

  static String of(List<? extends Result> results, List<String> commands) {
    StringBuilder page = new StringBuilder(HEAD);
    for (int i = 0; i < results.size(); i++) {
      page.append("<article>").append(results.get(i).toHtml());
      if (i < commands.size() && !commands.get(i).isEmpty()) {
        page.append("<b>To repeat this run</b><pre>")
            .append(StringEscapeUtils.escapeHtml4(commands.get(i)))
            .append("</pre>");
      }
      page.append("</article>\n");
    }
    return page.append("</body>\n</html>\n").toString();
  }
}
