using Restow.Planning.Tests.Support;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

public sealed class RoomTests : Scene
{
    private const string TwoCpus = "'image':'i','resources':{'requests':{'cpu':'2'}}";

    [Theory]
    [InlineData(null, 1, Allows)]
    [InlineData(null, 0.999, Blocks)]
    [InlineData($"{{'initContainers':[{{'name':'setup',{TwoCpus}}}]}}", 2, Allows)]
    [InlineData($"{{'initContainers':[{{'name':'setup',{TwoCpus}}}]}}", 1.9, Blocks)]
    [InlineData($"{{'initContainers':[{{'name':'proxy','restartPolicy':'Always',{TwoCpus}}}]}}", 3, Allows)]
    [InlineData($"{{'initContainers':[{{'name':'proxy','restartPolicy':'Always',{TwoCpus}}}]}}", 2.9, Blocks)]
    [InlineData("{'overhead':{'cpu':'250m'}}", 1.25, Allows)]
    [InlineData("{'overhead':{'cpu':'250m'}}", 1.2, Blocks)]
    [InlineData("{'resources':{'requests':{'cpu':'3'}}}", 3, Allows)]
    [InlineData("{'resources':{'requests':{'cpu':'3'}}}", 2.9, Blocks)]
    [InlineData("{'containers':[{'name':'app','resources':{'limits':{'cpu':'2'}}}]}", 2, Allows)]
    [InlineData("{'containers':[{'name':'app','resources':{'limits':{'cpu':'2'}}}]}", 1.9, Blocks)]
    public void A_target_needs_room_for_what_the_scheduler_counts(string? podSpec, double free, bool expected)
    {
        Cheap(free);
        Dear();
        App(podSpec);
        Expect(expected, "CPU");
    }

    [Theory]
    [InlineData("'memory':'1152Mi'", "'memory':'1Gi'", Allows)]
    [InlineData("'memory':'1152M'", "'memory':'1Gi'", Blocks)]
    [InlineData("'pods':'2'", "", Allows)]
    [InlineData("'pods':'1'", "", Blocks)]
    [InlineData("'nvidia.com/gpu':'1'", "'nvidia.com/gpu':'1'", Allows)]
    [InlineData("", "'nvidia.com/gpu':'1'", Blocks)]
    [InlineData("'ephemeral-storage':'2Gi'", "'ephemeral-storage':'2Gi'", Allows)]
    [InlineData("'ephemeral-storage':'1Gi'", "'ephemeral-storage':'2Gi'", Blocks)]
    [InlineData("", "'hugepages-2Mi':'0'", Allows)]
    public void Every_resource_counts(string allocatable, string requests, bool expected)
    {
        Cheap().Patch($"{{'status':{{'allocatable':{{{allocatable}}}}}}}");
        Dear().Patch("{'status':{'allocatable':{'nvidia.com/gpu':'1','ephemeral-storage':'9Gi'}}}");
        App(Container($"'resources':{{'requests':{{{requests}}}}}"));
        Expect(expected, "web");
    }

    [Theory]
    [InlineData(1, 3, 3, Allows)]
    [InlineData(1, 3, 2, Blocks)]
    [InlineData(3, 1, 3, Allows)]
    [InlineData(3, 1, 2, Blocks)]
    public void A_replacement_takes_the_larger_of_the_running_pod_and_its_template(int running, int template, int free, bool expected)
    {
        Cheap(free);
        Dear();
        App(options: new() { Cpu = template }).Patch($"{{'spec':{Container($"'resources':{{'requests':{{'cpu':'{running}'}}}}")}}}");
        Expect(expected, "CPU");
    }

    [Theory]
    [InlineData("{'status':{'phase':'Succeeded'}}", Allows)]
    [InlineData("{'status':{'phase':'Failed'}}", Allows)]
    [InlineData("{'status':{'phase':'Pending'}}", Blocks)]
    [InlineData("{'metadata':{'deletionTimestamp':'2024-01-01T00:00:00Z'}}", Blocks)]
    [InlineData("{'status':{'phase':'Pending'},'spec':{'nodeName':null}}", Allows)]
    public void Every_bound_pod_that_has_not_finished_takes_room(string state, bool expected)
    {
        Cheap(free: 1.5);
        Dear();
        App();
        Bystander("other", "cheap").Patch(state);
        Expect(expected, "CPU");
    }

    [Theory]
    [InlineData("1", Allows)]
    [InlineData("2", Blocks)]
    public void A_neighbour_that_is_being_shrunk_still_takes_its_old_size(string actual, bool expected)
    {
        Cheap(free: 2);
        Dear();
        App();
        Bystander("other", "cheap").Patch($"{{'status':{{'containerStatuses':[{{'name':'app','resources':{{'requests':{{'cpu':'{actual}'}}}}}}]}}}}");
        Expect(expected, "CPU");
    }

    [Theory]
    [InlineData(25, Allows)]
    [InlineData(26, Blocks)]
    public void A_move_leaves_the_headroom_free(double percent, bool expected)
    {
        Cheap(free: 3);
        Dear();
        App();
        Options = Options with { Headroom = percent };
        Expect(expected, "web");
    }

    [Theory]
    [InlineData(2, 1, Allows)]
    [InlineData(1, 1, Blocks)]
    [InlineData(2, 0, Blocks)]
    public void A_plan_keeps_within_its_moves_and_slots(int moves, int slots, bool expected)
    {
        Cheap();
        Dear();
        App();
        App(name: "api");
        Options = Options with { MaxMoves = moves, MaxSlots = slots };
        Expect(expected, "limit");
    }
}
