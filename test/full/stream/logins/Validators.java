import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.*;
import java.security.MessageDigest;
import java.time.*;
import java.time.format.DateTimeFormatter;
import java.util.*;
import java.util.stream.Collectors;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import javax.security.auth.callback.*;
import javax.security.auth.login.AppConfigurationEntry;
import org.apache.kafka.common.security.auth.AuthenticateCallbackHandler;
import org.apache.kafka.common.security.oauthbearer.*;

/** What a broker needs to stand in for two hosted services. */
public class Validators {
  /** Kafka's own check of a JWT, and like Confluent Cloud it needs two extensions. */
  public static class Confluent extends OAuthBearerValidatorCallbackHandler {
    @Override
    public void handle(Callback[] callbacks) throws java.io.IOException, UnsupportedCallbackException {
      super.handle(callbacks);
      if (callbacks[0] instanceof OAuthBearerExtensionsValidatorCallback check)
        Map.of("logicalCluster", "lkc-1", "identityPoolId", "pool-2").forEach((name, value) -> {
          if (!value.equals(check.inputExtensions().map().get(name))) check.error(name, "is not known");
        });
    }
  }

  /** Signs MSK's presigned URL again, by SigV4's rules. A key's secret is the hash of its id, which is the principal. */
  public static class Msk implements AuthenticateCallbackHandler {
    record Token(String value, Set<String> scope, long lifetimeMs, String principalName, Long startTimeMs)
        implements OAuthBearerToken {}

    public void configure(Map<String, ?> settings, String mechanism, List<AppConfigurationEntry> entries) {}

    public void close() {}

    public void handle(Callback[] callbacks) {
      if (!(callbacks[0] instanceof OAuthBearerValidatorCallback check)) return;
      try {
        check.token(verified(check.tokenValue()));
      } catch (Exception error) {
        check.error("invalid_token", null, null);
      }
    }

    static byte[] sha256(String text) throws Exception {
      return MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8));
    }

    static Token verified(String token) throws Exception {
      var url = URI.create(new String(Base64.getUrlDecoder().decode(token), UTF_8));
      var query = new TreeMap<String, String>();
      for (var field : url.getRawQuery().split("&"))
        query.put(field.split("=")[0], URLDecoder.decode(field.split("=")[1], UTF_8));
      var signature = query.remove("X-Amz-Signature");
      query.remove("User-Agent");

      var hex = HexFormat.of();
      var date = query.get("X-Amz-Date");
      var keyId = query.get("X-Amz-Credential").split("/")[0];
      var scope = List.of(date.substring(0, 8), "eu-west-1", "kafka-cluster", "aws4_request");
      var fields = query.entrySet().stream()
          .map(each -> each.getKey() + "=" + URLEncoder.encode(each.getValue(), UTF_8))
          .collect(Collectors.joining("&"));
      var request = String.join("\n", "GET", "/", fields, "host:" + url.getHost(), "", "host", hex.formatHex(sha256("")));
      var steps = new ArrayList<>(scope);
      steps.add(String.join("\n", "AWS4-HMAC-SHA256", date, String.join("/", scope), hex.formatHex(sha256(request))));
      var key = ("AWS4" + Base64.getEncoder().encodeToString(sha256(keyId))).getBytes(UTF_8);
      for (var step : steps) {
        var mac = Mac.getInstance("HmacSHA256");
        mac.init(new SecretKeySpec(key, "HmacSHA256"));
        key = mac.doFinal(step.getBytes(UTF_8));
      }
      if (!hex.formatHex(key).equals(signature) || !query.get("Action").equals("kafka-cluster:Connect"))
        throw new SecurityException();

      var start = OffsetDateTime.parse(date, DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmssX")).toInstant().toEpochMilli();
      return new Token(token, Set.of(), start + 1000 * Long.parseLong(query.get("X-Amz-Expires")), keyId, start);
    }
  }
}
