namespace Restow.Contracts.Messages;

internal static class StepKinds
{
    /// <summary>It begins a change, so it can be refused. The others finish or clean up, and are tried until they work.</summary>
    public static bool StartsWork(this StepKind kind) =>
        kind is StepKind.Cordon or StepKind.Surge or StepKind.Prepare or StepKind.Evict or StepKind.Provision;

    /// <summary>Pods may already have gone on the strength of it, so neither the saga nor an agent may give it up.</summary>
    public static bool OnlyGoesForward(this StepKind kind) => kind is StepKind.Commit or StepKind.Confirm or StepKind.Retire or StepKind.Await;
}
