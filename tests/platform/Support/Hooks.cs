using Restow.Contracts.Messages;
using Restow.Simulator;

namespace Restow.Platform.Tests.Support;

/// <summary>Ways for a test to step in at one moment of a run.</summary>
internal static class Hooks
{
    /// <summary>Makes the change once, just before the first step of that kind reaches an agent.</summary>
    public static Lazy<bool> Before(this TestBus bus, StepKind kind, Action change) =>
        bus.Before(message => message is StepCommand command && command.Kind == kind, change);

    /// <summary>Calls back before each request, which is then served as usual.</summary>
    public static void Watch(this SimulatedCluster cluster, Action<ApiRequest> see) => cluster.Faults.BeforeRequest = request =>
    {
        see(request);
        return Task.FromResult<ApiFailure?>(null);
    };
}
