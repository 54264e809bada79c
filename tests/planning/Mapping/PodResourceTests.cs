using Restow.Contracts.Facts;
using Restow.Kubernetes.Mapping;
using Restow.Planning.Tests.Support;

namespace Restow.Planning.Tests.Mapping;

public sealed class PodResourceTests
{
    private const string One = "{'name':'a','resources':{'requests':{'cpu':'1'}}}";
    private const string Four = "{'name':'b','resources':{'requests':{'cpu':'4'}}}";
    private const string SidecarOfTwo = "{'name':'s','restartPolicy':'Always','resources':{'requests':{'cpu':'2'}}}";
    private const string Infeasible = "'conditions':[{'type':'PodResizePending','reason':'Infeasible'}]";

    [Theory]
    [InlineData($"'containers':[{One},{Four}]", 5000)]
    [InlineData($"'containers':[{Four}],'initContainers':[{One}]", 4000)]
    [InlineData($"'containers':[{One}],'initContainers':[{Four},{One}]", 4000)]
    [InlineData($"'containers':[{One}],'initContainers':[{SidecarOfTwo}]", 3000)]
    [InlineData($"'containers':[{One}],'initContainers':[{SidecarOfTwo},{Four}]", 6000)]
    [InlineData($"'containers':[{One}],'initContainers':[{Four},{SidecarOfTwo}]", 4000)]
    [InlineData($"'containers':[{One}],'initContainers':[{Four}],'overhead':{{'cpu':'250m'}}", 4250)]
    [InlineData("'containers':[{'resources':{'limits':{'cpu':'2'}}}]", 2000)]
    [InlineData("'containers':[{'resources':{'limits':{'cpu':'2'},'requests':{'cpu':'0'}}}]", 0)]
    [InlineData($"'containers':[{One}],'resources':{{'requests':{{'cpu':'3'}}}},'overhead':{{'cpu':'1'}}", 4000)]
    [InlineData($"'containers':[{One}],'resources':{{'limits':{{'cpu':'3'}}}}", 1000)]
    [InlineData("'containers':[{'name':'a'}],'resources':{'limits':{'cpu':'3'}}", 3000)]
    [InlineData($"'containers':[{One}],'resources':{{'requests':{{'memory':'1Gi'}}}}", 1000)]
    public void A_pod_requests_what_the_scheduler_counts(string spec, long millicores) => Assert.Equal(millicores, Shape(spec).Requests["cpu"]);

    [Theory]
    [InlineData(One, "'containerStatuses':[{'name':'a','resources':{'requests':{'cpu':'3'}}}]", 3000)]
    [InlineData(One, "'containerStatuses':[{'name':'a','allocatedResources':{'cpu':'2'}}]", 2000)]
    [InlineData(One, "'containerStatuses':[{'name':'other','allocatedResources':{'cpu':'2'}}]", 1000)]
    [InlineData(Four, "'containerStatuses':[{'name':'b','resources':{'requests':{'cpu':'1'}}}]", 4000)]
    [InlineData(Four, $"{Infeasible},'containerStatuses':[{{'name':'b','resources':{{'requests':{{'cpu':'1'}}}}}}]", 1000)]
    [InlineData(Four, "'resize':'Infeasible','containerStatuses':[{'name':'b','allocatedResources':{'cpu':'1'}}]", 1000)]
    public void During_a_resize_the_larger_size_counts_unless_it_is_infeasible(string container, string status, long millicores) =>
        Assert.Equal(millicores, Shape($"'containers':[{container}]", status).Requests["cpu"]);

    [Fact]
    public void A_resize_of_the_whole_pod_counts() =>
        Assert.Equal(5000, Shape($"'containers':[{One}],'resources':{{'requests':{{'cpu':'2'}}}}", "'resources':{'requests':{'cpu':'5'}}").Requests["cpu"]);

    [Fact]
    public void A_pod_takes_one_slot_and_every_extended_resource() => Assert.Equal(
        new Dictionary<string, long> { ["nvidia.com/gpu"] = 2, ["pods"] = 1 },
        Shape("'containers':[{'resources':{'limits':{'nvidia.com/gpu':2}}}]").Requests.ToDictionary());

    [Fact]
    public void Fractions_of_a_byte_are_summed_before_they_are_rounded() =>
        Assert.Equal(1, Shape("'containers':[{'resources':{'requests':{'memory':'400m'}}},{'resources':{'requests':{'memory':'400m'}}}]").Requests["memory"]);

    [Fact]
    public void Overhead_adds_only_to_limits_that_are_set() => Assert.Equal(
        new Dictionary<string, long> { ["cpu"] = 1100 },
        Shape("'containers':[{'resources':{'limits':{'cpu':'1'}}}],'overhead':{'cpu':'100m','memory':'1Mi'}").Limits.ToDictionary());

    [Theory]
    [InlineData("'containers':[{'name':'a'}],'overhead':{'cpu':'1'}", true)]
    [InlineData("'containers':[{'resources':{'requests':{'ephemeral-storage':'1Gi'}}}]", true)]
    [InlineData($"'containers':[{{'name':'b'}}],'initContainers':[{One}]", false)]
    public void Only_CPU_and_memory_of_its_own_lift_a_pod_above_best_effort(string spec, bool expected) => Assert.Equal(expected, Shape(spec).IsBestEffort);

    private static PodShape Shape(string spec, string status = "") =>
        Assert.IsType<PodFact>(new FactMapper().Map("Pod", Json.Element($"{{'metadata':{{'name':'p'}},'spec':{{{spec}}},'status':{{{status}}}}}"))).Shape;
}
