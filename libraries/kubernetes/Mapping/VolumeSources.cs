namespace Restow.Kubernetes.Mapping;

internal static class VolumeSources
{
    /// <summary>The field of a PersistentVolume's spec that holds its source, or empty for one that is unknown.</summary>
    public static string TypeOf(Field spec) => spec.Members().Where(member => member.Value.Exists).Select(member => member.Key).FirstOrDefault(IsSource, "");

    /// <summary>In-tree disks count against the attach limit of the CSI driver that has taken them over.</summary>
    public static string? DriverOf(string type, Field spec) => type switch
    {
        "csi" => spec["csi"u8]["driver"u8].NonEmptyText(),
        "awsElasticBlockStore" => "ebs.csi.aws.com",
        "gcePersistentDisk" => "pd.csi.storage.gke.io",
        "azureDisk" => "disk.csi.azure.com",
        "azureFile" => "file.csi.azure.com",
        "cinder" => "cinder.csi.openstack.org",
        "vsphereVolume" => "csi.vsphere.vmware.com",
        "portworxVolume" => "pxd.portworx.com",
        _ => null,
    };

    private static bool IsSource(string field) => field is "csi" or "local" or "hostPath" or "nfs" or "iscsi" or "fc" or "cephfs" or "rbd" or "glusterfs"
        or "awsElasticBlockStore" or "gcePersistentDisk" or "azureDisk" or "azureFile" or "cinder" or "vsphereVolume" or "portworxVolume"
        or "flexVolume" or "flocker" or "photonPersistentDisk" or "quobyte" or "scaleIO" or "storageos";
}
