using System.CommandLine;
using static Restow.Cli.Client.ClientGroup;

namespace Restow.Cli.Client;

/// <summary>The flags that several client commands share.</summary>
internal static class Flags
{
    public static Option<string> Comment() => Flag("--comment", "TEXT", "Why, for the audit log.");

    public static Option<string>[] Paging() => [Flag("--limit", "N", "How many to list."), Flag("--cursor", "CURSOR", "Go on where an earlier list ended.")];

    public static Option<string>[] Period() => [Flag("--from", "TIME", "A date, or a time such as 2026-01-31T09:00:00Z."), Flag("--to", "TIME", "The end, which is not included.")];

    public static Option<string>[] Workload() =>
        [Flag("--cluster", "NAME", "Only this cluster."), Flag("--namespace", "NAME", "Only this namespace."), Flag("--workload", "NAME", "Only this workload.")];
}
