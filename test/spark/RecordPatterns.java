import java.io.*;
import java.net.*;
import java.nio.charset.StandardCharsets;
import java.util.*;
import java.util.regex.*;

/** Answers each line of "pattern text", both URL-encoded, with the bounds of every group of every match, as JSON. */
public class RecordPatterns {
  public static void main(String[] args) throws IOException {
    var lines = new BufferedReader(new InputStreamReader(System.in));
    var out = new StringBuilder();
    for (String line; (line = lines.readLine()) != null; out.append('\n')) {
      var parts = Arrays.stream(line.split(" ", -1)).map(part -> URLDecoder.decode(part, StandardCharsets.UTF_8)).toList();
      try {
        var matcher = Pattern.compile(parts.get(0)).matcher(parts.get(1));
        var matches = new ArrayList<List<Integer>>();
        while (matcher.find()) {
          var bounds = new ArrayList<Integer>();
          for (int group = 0; group <= matcher.groupCount(); group++) bounds.addAll(List.of(matcher.start(group), matcher.end(group)));
          matches.add(bounds);
        }
        out.append(matches);
      } catch (PatternSyntaxException refusal) {
        out.append("null");
      }
    }
    System.out.print(out);
  }
}
