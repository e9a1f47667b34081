import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;

/** Takes the brokers, and the bytes a second that Millrace may write and read. Without a rate, it lifts the quotas. */
class SetQuota {
  public static void main(String[] args) throws Exception {
    Double rate = args.length > 1 ? Double.valueOf(args[1]) : null;
    var client = new ClientQuotaEntity(Map.of(ClientQuotaEntity.CLIENT_ID, "millrace"));
    var changes = List.of(
        new ClientQuotaAlteration.Op("producer_byte_rate", rate),
        new ClientQuotaAlteration.Op("consumer_byte_rate", rate));
    try (var admin = Admin.create(Map.<String, Object>of("bootstrap.servers", args[0]))) {
      admin.alterClientQuotas(List.of(new ClientQuotaAlteration(client, changes))).all().get();
    }
  }
}
