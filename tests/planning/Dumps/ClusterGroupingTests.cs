using Restow.Kubernetes.Dumps;
using Restow.Planning.Tests.Support;

namespace Restow.Planning.Tests.Dumps;

public sealed class ClusterGroupingTests : DumpTest
{
    private const string Budget = """{"kind":"PodDisruptionBudget","metadata":{"name":"b"}}""";

    [Fact]
    public void A_file_with_nodes_and_pods_is_a_cluster_and_a_folders_other_files_are_one_more()
    {
        Files.Write("fleet/prod.eu.json", Both);
        Files.Write("fleet/nodes.json", Node);
        Files.Write("fleet/deep/down/pods.yaml", Pod);
        Files.Write("fleet/prices.csv", "region,instance_type,hourly_price");

        Assert.Equal(["prod.eu: 2", "fleet: 2"], Summary(Read(Files.PathOf("fleet") + Path.DirectorySeparatorChar)));
    }

    [Fact]
    public void Files_with_no_nodes_join_the_only_cluster_beside_them()
    {
        Files.Write("fleet/eu.json", Both);
        Files.Write("fleet/budgets.json", Budget);

        Assert.Equal(["eu: 3"], Summary(Read(Files.PathOf("fleet"))));
    }

    [Fact]
    public void Files_with_no_nodes_beside_several_clusters_are_refused()
    {
        Files.Write("fleet/eu.json", Both);
        Files.Write("fleet/us.json", Both);
        Files.Write("fleet/budgets.json", Budget);

        Assert.StartsWith("fleet/budgets.json: found no nodes", Refusal(Files.PathOf("fleet")));
    }

    [Fact]
    public void Loose_files_make_one_cluster_named_after_their_folder() =>
        Assert.Equal(["prod: 2"], Summary(Read(Files.Write("prod/nodes.json", Node), Files.Write("prod/pods.json", Pod))));

    [Fact]
    public void A_name_that_is_given_twice_joins_its_paths() => Assert.Equal(
        ["eu: 2", "us: 2"],
        Summary(Read("eu=" + Files.Write("a.json", Node), "us=" + Files.Write("b.json", Both), "eu=" + Files.Write("c.json", Pod))));

    [Fact]
    public void A_path_with_an_equals_sign_is_still_a_path() => Assert.Equal(["env=prod: 2"], Summary(Read(Files.Write("env=prod.json", Both))));

    [Fact]
    public void Two_clusters_cannot_share_a_name() => Assert.Equal(
        "eu/dump.json and us/dump.json would both be the cluster dump. Name them with NAME=PATH",
        Refusal(Files.Write("eu/dump.json", Both), Files.Write("us/dump.json", Both)));

    [Fact]
    public void Trees_from_two_clusters_are_not_merged()
    {
        foreach (var cluster in (string[])["eu", "us"])
        {
            Files.Write($"fleet/{cluster}/nodes.json", Node + $$$"""{"kind":"Namespace","metadata":{"name":"kube-system","uid":"{{{cluster}}}"}}""");
        }

        Assert.Contains("come from different clusters", Refusal(Files.PathOf("fleet")));
    }

    [Theory]
    [InlineData("{'kind':'Node','metadata':{'name':'n2'}}", "no pod at all on 1 node (n2)")]
    [InlineData("{'kind':'Pod','metadata':{'name':'p2'},'spec':{'nodeName':'gone'}}", "lacks 1 node that pods run on (gone)")]
    [InlineData("{'kind':'Pod','metadata':{'name':'p2','ownerReferences':[{'kind':'ReplicaSet','name':'web','controller':true}]}}", "lacks 1 ReplicaSet that pods belong to (default/web)")]
    [InlineData("{'kind':'ReplicaSet','metadata':{'name':'web-1','ownerReferences':[{'kind':'Deployment','name':'web','controller':true}]}}", "lacks 1 Deployment")]
    [InlineData("{'kind':'ReplicaSet','metadata':{'name':'web','namespace':'shop'}}", "workloads but no pods in 1 namespace (shop)")]
    [InlineData("{'kind':'Pod','metadata':{'name':'dns','namespace':'kube-system'}}", "without --all-namespaces")]
    public void A_dump_that_looks_partial_gets_a_warning(string extra, string expected)
    {
        var warning = Assert.Single(Read(Files.Write("eu.json", Both + Json.Text(extra))).Warnings);

        Assert.Equal("PartialDump", warning.Code);
        Assert.Contains(expected, warning.Message);
    }

    private static IEnumerable<string> Summary(Dump dump) => dump.Clusters.Select(cluster => $"{cluster.Name}: {cluster.Facts.Count}");
}
