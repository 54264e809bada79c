using System.Text.Json;
using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Mapping;
using Restow.Kubernetes.Objects;
using Restow.Planning.Tests.Support;

namespace Restow.Planning.Tests.Mapping;

public sealed class FactMapperTests
{
    private const string PlacedPod = """
        {'metadata':{'name':'p','namespace':'shop','labels':{'app':'web'},'resourceVersion':'1'},'spec':{'nodeName':'n1',
         'containers':[{'resources':{'requests':{'cpu':'1'}}}],'tolerations':[{'key':'team'}],
         'affinity':{'podAntiAffinity':{'requiredDuringSchedulingIgnoredDuringExecution':[{'topologyKey':'zone','labelSelector':{'matchLabels':{'app':'web'}}}]}}}}
        """;

    private readonly FactMapper _mapper = new();

    [Fact]
    public void Every_kind_that_is_listed_maps_to_a_fact_of_that_kind() =>
        Assert.All(ResourceKinds.All, kind => Assert.Equal(
            new FactKey(kind.Kind, kind.Namespaced ? "shop" : "", "x"),
            Map<Fact>(kind.Kind, $"{{'apiVersion':'{kind.ApiVersion}','metadata':{{'name':'x','namespace':'shop'}}}}").Key));

    [Theory]
    [InlineData("Secret", "v1")]
    [InlineData("Node", "longhorn.io/v1beta2")]
    [InlineData("Service", "serving.knative.dev/v1")]
    public void Other_kinds_and_namesakes_from_other_groups_are_not_read(string kind, string apiVersion) =>
        Assert.Null(_mapper.Map(kind, Json.Element($"{{'apiVersion':'{apiVersion}','metadata':{{'name':'x'}}}}")));

    [Fact]
    public void No_environment_value_argument_or_foreign_annotation_reaches_a_fact()
    {
        const string Template = """
            'metadata':{'name':'p','annotations':{'kubectl.kubernetes.io/last-applied-configuration':'hunter2','token':'hunter2','restow.io/pinned':'true'}},
            'spec':{'containers':[{'env':[{'name':'A','value':'hunter2'}],'args':['hunter2'],'command':['hunter2']}],
                    'volumes':[{'name':'v','csi':{'driver':'d','volumeAttributes':{'key':'hunter2'}}}]}
            """;
        Fact[] facts = [Map<PodFact>("Pod", $"{{{Template}}}"), Map<DeploymentFact>("Deployment", $"{{'metadata':{{'name':'d'}},'spec':{{'template':{{{Template}}}}}}}")];

        Assert.All(facts.Select(fact => JsonSerializer.Serialize(fact, RestowJson.Options)), sent =>
        {
            Assert.DoesNotContain("hunter2", sent);
            Assert.Contains("restow.io/pinned", sent);
        });
    }

    [Fact]
    public void An_update_that_changes_nothing_of_note_gives_an_equal_fact()
    {
        var pod = Map<PodFact>("Pod", PlacedPod);

        Assert.Equal(pod, new FactMapper().Map("Pod", Json.Element(PlacedPod.Replace("'resourceVersion':'1'", "'resourceVersion':'2'"))));
        Assert.NotEqual(pod, Map<PodFact>("Pod", PlacedPod.Replace("'zone'", "'rack'")));
    }

    [Fact]
    public void Replicas_share_one_shape() => Assert.Same(Map<PodFact>("Pod", PlacedPod).Shape, Map<PodFact>("Pod", PlacedPod.Replace("n1", "n2")).Shape);

    [Fact]
    public void A_fact_survives_being_sent()
    {
        var sent = JsonSerializer.Serialize(Map<Fact>("Pod", PlacedPod), RestowJson.Options);
        var received = Assert.IsType<PodFact>(JsonSerializer.Deserialize<Fact>(sent, RestowJson.Options));

        Assert.Equal(1000, received.Shape.Requests["cpu"]);
        Assert.Equal(["web"], received.Shape.AntiAffinity[0].Selector!.Requirements[0].Values);
    }

    [Fact]
    public void Only_the_controlling_owner_counts() => Assert.Equal(
        new OwnerReference("Job", "b", "2"),
        Map<PodFact>("Pod", "{'metadata':{'name':'p','ownerReferences':[{'kind':'ReplicaSet','name':'a','uid':'1'},{'kind':'Job','name':'b','uid':'2','controller':true}]}}").Owner);

    [Theory]
    [InlineData("", "'replicas':2.0,'updatedReplicas':'2'", false)]
    [InlineData(",'generation':4", "'observedGeneration':4,'replicas':2,'updatedReplicas':2", false)]
    [InlineData(",'generation':5", "'observedGeneration':4,'replicas':2,'updatedReplicas':2", true)]
    [InlineData("", "'replicas':3,'updatedReplicas':2", true)]
    [InlineData("", "'replicas':2", true)]
    public void A_Deployment_rolls_out_until_all_its_pods_are_of_the_latest_spec(string metadata, string status, bool expected) =>
        Assert.Equal(expected, Map<DeploymentFact>("Deployment", $"{{'metadata':{{'name':'d'{metadata}}},'spec':{{'replicas':2}},'status':{{{status}}}}}").RollingOut);

    [Fact]
    public void Host_ports_come_from_containers_and_sidecars_and_on_the_host_network_from_every_port()
    {
        var pod = Map<PodFact>("Pod", """
            {'metadata':{'name':'p'},'spec':{'hostNetwork':true,'containers':[{'ports':[{'containerPort':53,'protocol':'UDP'}]}],
             'initContainers':[{'ports':[{'hostPort':1}]},{'restartPolicy':'Always','ports':[{'hostPort':2,'hostIP':'127.0.0.1'}]}]}}
            """);

        Assert.Equal([new("127.0.0.1", 2, "TCP"), new HostPort("0.0.0.0", 53, "UDP")], pod.Shape.HostPorts);
    }

    [Fact]
    public void Configuration_and_scratch_volumes_are_left_out_and_unknown_ones_are_kept()
    {
        var pod = Map<PodFact>("Pod", """
            {'metadata':{'name':'p'},'spec':{'volumes':[{'name':'a','projected':{}},{'name':'b'},{'ephemeral':{},'name':'c'},
             {'name':'d','persistentVolumeClaim':{'claimName':'data'}},{'name':'e','hologram':{}}]}}
            """);

        Assert.Equal([new("c", "ephemeral", "p-c"), new("d", "persistentVolumeClaim", "data"), new PodVolume("e", "hologram")], pod.Shape.Volumes);
    }

    [Fact]
    public void A_quota_holds_the_lower_of_its_spec_and_its_status()
    {
        var quota = Map<QuotaFact>("ResourceQuota", "{'metadata':{'name':'q'},'spec':{'hard':{'requests.cpu':'2','pods':'9'}},'status':{'hard':{'requests.cpu':'4','pods':'5'}}}");

        Assert.Equal((2000, 5), (quota.Hard["requests.cpu"], quota.Hard["pods"]));
    }

    [Fact]
    public void An_in_tree_disk_counts_against_its_CSI_driver() =>
        Assert.Equal("ebs.csi.aws.com", Map<VolumeFact>("PersistentVolume", "{'metadata':{'name':'v'},'spec':{'capacity':{},'awsElasticBlockStore':{}}}").Driver);

    [Theory]
    [InlineData("'spec':{'containers':[{},{'resources':{'requests':{'cpu':'1,5'}}}]}", "spec.containers[1].resources.requests.cpu is \"1,5\"; expected a quantity such as 250m, 1.5 or 2Gi")]
    [InlineData("'spec':{'overhead':{'memory':-1}}", "spec.overhead.memory is -1; expected a quantity that is not negative")]
    [InlineData("'spec':{'containers':{}}", "spec.containers is an object; expected a list")]
    [InlineData("'status':'fine'", "status is \"fine\"; expected an object")]
    public void A_bad_field_is_named_with_its_object_and_its_path(string body, string expected) => Assert.Equal(
        $"Pod shop/p: {expected}",
        Assert.Throws<InputException>(() => Map<Fact>("Pod", $"{{'metadata':{{'name':'p','namespace':'shop'}},{body}}}")).Message);

    private T Map<T>(string kind, string item) => Assert.IsAssignableFrom<T>(_mapper.Map(kind, Json.Element(item)));
}
