using Restow.Contracts.Facts;
using Restow.Simulator;

namespace Restow.Cli.Demo;

/// <summary>
/// An invented online shop in three clouds, a week after a sale: the nodes that were added for it are still there,
/// and the scheduler has spread the remaining pods thinly over all of them. Prices come from the bundled list.
/// </summary>
internal static class DemoFleet
{
    private const string Frankfurt = "eu-central-1";
    private const string Belgium = "europe-west1";
    private const string Dublin = "northeurope";

    /// <summary>Round trips that are typical of the distances; they are not measurements.</summary>
    public static IReadOnlyList<RegionLatency> Latencies { get; } = [new(Frankfurt, Belgium, 8), new(Frankfurt, Dublin, 24), new(Belgium, Dublin, 17)];

    public static IReadOnlyList<ClusterBuilder> Clusters()
    {
        DemoFleetCluster aws = Aws(), gcp = Gcp(), azure = Azure();

        // Only Frankfurt can add nodes, and only of AMD's cheaper families.
        aws.Builder.NodePool("general", """
            {"limits":{"cpu":"32"},
             "template":{"spec":{"requirements":[{"key":"karpenter.k8s.aws/instance-family","operator":"In","values":["c6a","m6a","r6a"]}]}}}
            """);

        // What must stay near the database and the cache can reach Belgium, but not Dublin.
        aws.Stateful("shop", "orders-db", cpu: 3, memoryGi: 24, aws.Node(0));
        aws.Stateful("shop", "session-cache", cpu: 1, memoryGi: 8, aws.Node(1));
        aws.Run("shop", "storefront", replicas: 4, cpu: 1.5, memoryGi: 2, "session-cache=2ms");
        aws.Run("shop", "cart", replicas: 3, cpu: 0.75, memoryGi: 1, "session-cache=2ms");
        aws.Run("shop", "checkout", replicas: 2, cpu: 1, memoryGi: 2, "orders-db=2ms,payments=10ms");
        aws.Run("shop", "payments", replicas: 2, cpu: 0.5, memoryGi: 1);
        aws.Run("shop", "catalog", replicas: 2, cpu: 1.5, memoryGi: 3, "storefront=10ms", portableTo: [gcp, azure]);
        aws.Run("shop", "shipping-quotes", replicas: 1, cpu: 1, memoryGi: 1, "checkout=30ms", portableTo: [gcp, azure]);
        aws.Run("media", "image-resizer", replicas: 2, cpu: 2.5, memoryGi: 3, portableTo: [gcp, azure]);
        aws.Builder.Budget("storefront", """{"minAvailable":"75%"}""", "shop");
        aws.Builder.Budget("checkout", """{"minAvailable":1}""", "shop");

        gcp.Stateful("search", "search-index", cpu: 2, memoryGi: 16, gcp.Node(0));
        gcp.Run("search", "search-api", replicas: 3, cpu: 1, memoryGi: 2, "search-index=2ms,shop/storefront=10ms");
        gcp.Run("search", "recommender", replicas: 2, cpu: 2, memoryGi: 6, "search-api=10ms", portableTo: [aws]);
        gcp.Run("analytics", "click-ingest", replicas: 2, cpu: 0.75, memoryGi: 1);
        gcp.Run("analytics", "dashboards", replicas: 1, cpu: 0.5, memoryGi: 1);

        // Recreate forbids a second pod, so this one holds its node.
        azure.Run("backoffice", "erp-connector", replicas: 1, cpu: 0.5, memoryGi: 2, spec: """{"strategy":{"type":"Recreate"}}""");
        azure.Run("backoffice", "admin-portal", replicas: 2, cpu: 0.5, memoryGi: 1, "erp-connector=5ms");
        azure.Run("backoffice", "invoicing", replicas: 1, cpu: 1.5, memoryGi: 3, "pdf-renderer=5ms,shop/orders-db=30ms", portableTo: [gcp]);
        azure.Run("backoffice", "pdf-renderer", replicas: 1, cpu: 2, memoryGi: 2, portableTo: [gcp]);
        azure.Run("backoffice", "mailer", replicas: 1, cpu: 0.25, memoryGi: 0.5, portableTo: [aws, gcp]);
        return [aws.Builder, gcp.Builder, azure.Builder];
    }

    private static DemoFleetCluster Aws() => new("aws-frankfurt", Frankfurt, "aws:///", [$"{Frankfurt}a", $"{Frankfurt}b"], "aws-node",
    [
        new("ip-10-0-12-41", "r5.2xlarge", 8, 64),
        new("ip-10-0-37-108", "m5.2xlarge", 8, 32),
        new("ip-10-0-14-203", "m5.2xlarge", 8, 32),
        new("ip-10-0-41-17", "m5.2xlarge", 8, 32),
        new("ip-10-0-9-156", "c5.2xlarge", 8, 16),
        new("ip-10-0-44-92", "c5.2xlarge", 8, 16),
        new("ip-10-0-3-230", "m5.4xlarge", 16, 64),
        new("ip-10-0-35-64", "m5.xlarge", 4, 16),
    ]);

    private static DemoFleetCluster Gcp() => new("gcp-belgium", Belgium, "gce://shop/", [$"{Belgium}-b", $"{Belgium}-c"], "netd",
    [
        new("gke-data-7k2m", "e2-highmem-8", 8, 64),
        new("gke-apps-x4qd", "e2-standard-8", 8, 32),
        new("gke-apps-9wfh", "e2-standard-8", 8, 32),
        new("gke-apps-t6zb", "e2-standard-8", 8, 32),
        new("gke-burst-2rvn", "n2-standard-8", 8, 32),
        new("gke-burst-m8cj", "n2-standard-8", 8, 32),
    ]);

    private static DemoFleetCluster Azure() => new("azure-dublin", Dublin, "azure:///", [$"{Dublin}-1", $"{Dublin}-2"], "azure-cns",
    [
        new("aks-system-000000", "Standard_D4s_v5", 4, 16),
        new("aks-system-000001", "Standard_D4s_v5", 4, 16),
        new("aks-apps-000003", "Standard_D8s_v5", 8, 32),
        new("aks-apps-000006", "Standard_D8s_v5", 8, 32),
        new("aks-apps-000007", "Standard_E8s_v5", 8, 64),
    ]);
}
