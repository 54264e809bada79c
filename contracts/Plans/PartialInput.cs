namespace Restow.Contracts.Plans;

/// <summary>A plan from a dump that leaves things out says so before anything else.</summary>
internal static class PartialInput
{
    public const string Code = "PartialDump";
    public const string Notice = "The dump looks partial; see the warnings";

    public static bool Is(Plan plan) => plan.Warnings.Any(warning => warning.Code == Code);
}
