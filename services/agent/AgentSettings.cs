using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Restow.Hosting.Settings;

namespace Restow.Agent;

internal sealed record AgentSettings : IValidatableObject
{
    [Required(ErrorMessage = "must name the cluster")]
    public string Cluster { get; init; } = "";

    /// <summary>Without one: <c>KUBECONFIG</c>, then the pod's own ServiceAccount, then <c>~/.kube/config</c>.</summary>
    public string? Kubeconfig { get; init; }

    public string? Context { get; init; }

    /// <summary>Until this is on, the agent writes nothing to its cluster.</summary>
    public bool AllowMoves { get; init; }

    public ReleaseMode Release { get; init; }

    /// <summary>Until this is set, the agent buys nothing.</summary>
    public ProvisionMode Provision { get; init; }

    /// <summary>Of the management cluster, if Cluster API's objects are not in this one.</summary>
    public string? MachinesKubeconfig { get; init; }

    /// <summary>How long Karpenter has to launch a NodeClaim, or Cluster API to act on a change of replicas.</summary>
    [Duration]
    public TimeSpan LaunchTimeout { get; init; } = TimeSpan.FromMinutes(2);

    public Uri? WebhookUrl { get; init; }

    public string? WebhookSecret { get; init; }

    public string? PricesFile { get; init; }

    public Uri? OpenCostUrl { get; init; }

    [Duration]
    public TimeSpan PriceInterval { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>How often the optional kinds are read: pod metrics, vertical autoscalers and node groups.</summary>
    [Duration]
    public TimeSpan PollInterval { get; init; } = TimeSpan.FromSeconds(30);

    [Range(1, 10_000, ErrorMessage = "must be from 1 to 10000")]
    public int MaxStartingPerNode { get; init; } = 10;

    [Range(1, 10_000, ErrorMessage = "must be from 1 to 10000")]
    public int MaxStartingPerCluster { get; init; } = 200;

    /// <summary>After this long with no word of a plan, the agent removes the plan's cordons and uncommitted replacements.</summary>
    [Duration]
    public TimeSpan AbandonAfter { get; init; } = TimeSpan.FromMinutes(10);

    /// <summary>How long a move waits for its workload's other pods to be Ready.</summary>
    [Duration]
    public TimeSpan SiblingTimeout { get; init; } = TimeSpan.FromMinutes(1);

    [Duration]
    public TimeSpan Heartbeat { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>A watch with no event and no bookmark for this long is opened again.</summary>
    [Duration]
    public TimeSpan WatchSilence { get; init; } = TimeSpan.FromSeconds(90);

    /// <summary>The first wait after an error. Each further one doubles.</summary>
    [Duration]
    public TimeSpan RetryDelay { get; init; } = TimeSpan.FromMilliseconds(250);

    /// <summary>Every agent of a cluster must use the same one, or they cannot see each other's work.</summary>
    [Required(ErrorMessage = "must name a namespace")]
    public string LeaseNamespace { get; init; } = "kube-system";

    [Duration]
    public TimeSpan LeaseDuration { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>No two running agents may share it. One that restarts under the same identity need not wait out its own Lease.</summary>
    public string Identity { get; init; } = $"{Environment.MachineName}-{Guid.NewGuid():N}";

    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext)
    {
        var needsWebhook = Release == ReleaseMode.Webhook || Provision == ProvisionMode.Webhook;
        (string Key, bool IsWrong, string Problem)[] checks =
        [
            (nameof(Release), !Enum.IsDefined(Release), "must be cordon, delete, cluster-api or webhook"),
            (nameof(Provision), !Enum.IsDefined(Provision), "must be none, karpenter, cluster-api or webhook"),
            (nameof(WebhookUrl), needsWebhook && !IsWeb(WebhookUrl), "must be an http or https address when nodes are released or bought by webhook"),
            (nameof(WebhookSecret), needsWebhook && string.IsNullOrEmpty(WebhookSecret), "must be set when nodes are released or bought by webhook"),
            (nameof(OpenCostUrl), OpenCostUrl is not null && !IsWeb(OpenCostUrl), "must be an http or https address"),
        ];
        return checks.Where(check => check.IsWrong).Select(check => new ValidationResult(check.Problem, [check.Key]));
    }

    private static bool IsWeb(Uri? address) => address is { IsAbsoluteUri: true, Scheme: "http" or "https" };
}

[TypeConverter(typeof(HyphenatedEnum<ReleaseMode>))]
internal enum ReleaseMode
{
    /// <summary>Leave the node cordoned and empty for the autoscaler.</summary>
    Cordon,

    /// <summary>Delete the Node, which makes Karpenter end the machine.</summary>
    Delete,
    Webhook,

    /// <summary>Have Cluster API end the node's own Machine.</summary>
    ClusterApi,
}

[TypeConverter(typeof(HyphenatedEnum<ProvisionMode>))]
internal enum ProvisionMode
{
    None,
    Karpenter,
    ClusterApi,
    Webhook,
}
